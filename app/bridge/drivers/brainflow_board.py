"""Any board that BrainFlow reaches and that has EMG channels."""

import difflib
import time
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from app.bridge.addresses import Address, DeviceProblem
from app.bridge.drivers.driver import Driver, Event, Rows, Started, runs
from app.bridge.drivers.hidden_loss import HiddenLoss
from app.bridge.layouts import profiled_layout
from app.bridge.ports import READ_WAIT_S
from app.bridge.profile import Profile, WrongProfile
from app.errors import VastusError
from app.wire.stream import Channel

# Boards whose package number goes up by one for each sample. On others it means something else.
COUNTING_BOARDS = ("SYNTHETIC_BOARD", "CYTON_BOARD", "CYTON_WIFI_BOARD")
PACKAGE_MODULUS = 256
BUFFER_S = 30
NO_PORT = "none"


class BrainFlowDriver(Driver):
    def __init__(self, device: str, profile: Profile) -> None:
        try:
            import brainflow
        except ImportError:
            raise VastusError("This driver needs BrainFlow. Add it with `pip install brainflow`.") from None
        self._brainflow = brainflow
        self._settings = profile.brainflow
        self._address = None if device == NO_PORT else Address(device)
        with warnings.catch_warnings():  # on Python 3.11 it finds its library through pkg_resources
            warnings.filterwarnings("ignore", "pkg_resources is deprecated")
            brainflow.BoardShim.disable_board_logger()
        self._board_id = self._find_board()
        try:
            board = brainflow.BoardShim.get_board_descr(self._board_id)
        except brainflow.BrainFlowError:
            board = {}
        emg_rows = board.get("emg_channels", [])
        for number, channel in enumerate(profile.channels, 1):
            if channel.input > len(emg_rows):
                raise WrongProfile(
                    f"The profile does not fit the device at channels[{number}].input: "
                    f"this board has {len(emg_rows)} EMG channels."
                )
        self._rows = [emg_rows[channel.input - 1] for channel in profile.channels]
        self._package_row = board["package_num_channel"] if self._board_id.name in COUNTING_BOARDS else None
        native = [Channel(name="EMG", role="emg", unit="uV")] * len(self._rows)
        name = f"BrainFlow {board['name']}"
        self._layout = profiled_layout(profile, native, board["sampling_rate"], "float64", name)
        self._board: Any = None

    def open(self) -> None:
        settings = self._brainflow.BrainFlowInputParams()
        settings.serial_port = self._address.locate() if self._address else ""
        settings.mac_address, settings.ip_address = self._settings.mac_address, self._settings.ip_address
        settings.ip_port = self._settings.ip_port or 0
        rate_hz = self._layout.sample_rate_hz
        modulus = 1 if self._package_row is None else PACKAGE_MODULUS
        self._loss = HiddenLoss(rate_hz, self._layout.row_bytes, modulus)
        self._position: int | None = None
        try:
            self._board = self._brainflow.BoardShim(self._board_id, settings)
            self._board.prepare_session()
            self._board.start_stream(round(BUFFER_S * rate_hz))
        except self._brainflow.BrainFlowError as error:
            raise self._problem(error) from None

    def read(self) -> list[Event]:
        time.sleep(READ_WAIT_S)
        try:
            data = self._board.get_board_data()  # (rows of the board, samples)
        except self._brainflow.BrainFlowError as error:
            raise self._problem(error) from None
        events: list[Event] = []
        rows: list[Rows] = []
        if count := data.shape[1]:
            if self._position is None:
                events.append(Started(self._layout))
                self._position = -1
            steps = np.ones(count, np.int64)
            if self._package_row is not None:  # a position equals its package number, modulo the wrap
                packages = data[self._package_row].astype(np.int64)
                steps += (np.diff(packages, prepend=self._position) - 1) % PACKAGE_MODULUS
            positions = (self._position + steps.cumsum()).tolist()
            self._position = positions[-1]
            samples = data[self._rows].T.astype("<f8")
            rows = list(runs(zip(positions, (sample.tobytes() for sample in samples), strict=True)))
        return [*events, *self._loss.push(rows, time.monotonic())]

    def close(self) -> None:
        if self._board:
            with suppress(self._brainflow.BrainFlowError):
                self._board.release_session()
        self._board = None

    def why_silent(self) -> str:
        return f"{self._layout.device} sends no samples. Check its battery, and bring it closer."

    def _problem(self, error: Exception) -> DeviceProblem:
        return DeviceProblem(
            f"{self._layout.device} failed: {error}. Check that it is on, and its port or address."
        )

    def _find_board(self) -> Any:
        wanted = str(self._settings.board).lower().replace("-", "_").removesuffix("_board")
        boards = {board.name.lower().removesuffix("_board"): board for board in self._brainflow.BoardIds}
        for name, board in boards.items():
            if wanted == name or str(self._settings.board) == str(board.value):
                return board
        alike = difflib.get_close_matches(wanted, boards) or ["cyton", "ganglion", "synthetic"]
        raise WrongProfile(
            f"The profile is wrong at brainflow.board: BrainFlow has no such board. Try {', '.join(alike)}."
        )
