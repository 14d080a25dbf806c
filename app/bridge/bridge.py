"""A station's bridge: a thread for each device, for the server and for the disk. None waits for another."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Self

from app.bridge.cpm import CpmSupervisor
from app.bridge.device_link import DeviceLink
from app.bridge.drivers import driver_for
from app.bridge.profile import Profile
from app.bridge.server_address import ServerAddress
from app.bridge.spool import DEFAULT_HOURS, Spool, station_folder
from app.bridge.supervision import TICK_S, MakeSupervisor
from app.bridge.switchboard import Switchboard
from app.errors import VastusError

log = logging.getLogger(__name__)

REST_WAIT_S = 1.0
THREAD_WAIT_S = 2.0
SAVE_EVERY_S = 0.2
SAVES_SKIPPED_ONLINE = 4  # the server has a copy then, and a memory card wears with each write


class Bridge:
    """Call `run`, or use it as a context manager: that runs it in a thread, with any error in `failure`."""

    def __init__(
        self,
        server: ServerAddress,
        device: str,
        data_dir: Path,
        profile: Profile | None = None,
        cpm_device: str | None = None,
        cpm_baud: int | None = None,
        spool_hours: float = DEFAULT_HOURS,
        make_supervisor: MakeSupervisor | None = None,
    ) -> None:
        if cpm_device == device:
            raise VastusError(
                "--cpm-device is for a machine on a port of its own. Leave it out for one device."
            )
        emg = machine = DeviceLink(driver_for(device, profile or Profile()))
        if cpm_device:
            machine = DeviceLink(driver_for(cpm_device, Profile(baud=cpm_baud)), needs_samples=False)
        folder = station_folder(data_dir, server.url, server.token)
        self._spool = Spool(folder, spool_hours)
        make_supervisor = make_supervisor or partial(CpmSupervisor, journal_file=folder / "cpm.json")
        self._board = Switchboard(emg, machine, server, self._spool, make_supervisor)
        self.failure: BaseException | None = None
        self._stop_asked = False
        self._ending = threading.Event()
        self._thread = self._guarded("bridge", self.run)

    def stop(self) -> None:
        """From any thread, or from a signal handler."""
        self._stop_asked = True

    def run(self) -> None:
        """Returns after `stop`, with the machine stopped and the spool saved. Raises what else ended it."""
        board, supervisor = self._board, self._board.supervisor
        server, saver = self._guarded("server link", board.server.run), self._guarded("spool", self._save)
        readers = [self._guarded("device link", partial(self._read, device)) for device in board.devices]
        for thread in (server, saver, *readers):
            thread.start()
        try:
            self._tick_until(lambda: self._stop_asked or self.failure is not None)
        finally:
            board.supervise(supervisor.shut_down)
            deadline_s = time.monotonic() + REST_WAIT_S
            self._tick_until(lambda: supervisor.at_rest or time.monotonic() > deadline_s)
            if not supervisor.at_rest:
                log.warning("The CPM machine has not confirmed that it stopped. Check it.")
            self._ending.set()
            for thread in readers:
                thread.join(THREAD_WAIT_S)
            board.server.stop()
            server.join(THREAD_WAIT_S)
            saver.join(THREAD_WAIT_S)
            if not saver.is_alive():  # else the disk hangs
                self._spool.close()
        if self.failure:
            raise self.failure

    def _tick_until(self, is_over: Callable[[], bool]) -> None:
        while not is_over():
            time.sleep(TICK_S)
            self._board.supervise(self._board.supervisor.tick)

    def _read(self, device: DeviceLink) -> None:
        try:
            while not self._ending.is_set():
                self._board.poll(device)
            if device is self._board.devices[0]:
                self._board.intake.flush()
        finally:
            if not self._ending.is_set():  # this thread has failed, but a stop can still be written
                self._board.supervise(self._board.supervisor.shut_down)
            device.close()

    def _save(self) -> None:
        skips_left = 0
        while not self._ending.wait(SAVE_EVERY_S):
            if skips_left and self._board.server_is_up and not self._spool.has_unsaved_stream:
                skips_left -= 1
            else:
                skips_left = SAVES_SKIPPED_ONLINE
                self._spool.save()

    def _guarded(self, name: str, job: Callable[[], None]) -> threading.Thread:
        def guard() -> None:
            try:
                job()
            except BaseException as error:
                self.failure = self.failure or error

        return threading.Thread(target=guard, name=name, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._thread.join()
