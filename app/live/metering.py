"""Works out the levels and the angle for viewers' frames, for the blocks of all stations together."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from weakref import WeakValueDictionary, finalize

import numpy as np

from app.emg.inputs import Processing, Samples
from app.emg.levels import LEVELS, LevelMeters
from app.errors import VastusError
from app.storage.signals import muscle_columns, source_of
from app.wire.stream import Layout
from app.wire.viewer_link import encode_frame

log = logging.getLogger(__name__)

MOST_WAITING_BYTES = 16 * 1024  # of samples: a millisecond or two of work, for which a stop may have to wait


def processing_of(layout: Layout) -> Processing:
    return Processing(layout.filter, layout.notch_hz)


class Metered:
    """A stream, which holds a seat at its bank's meters for as long as it lives. `show` is given each of its frames."""

    def __init__(self, bank: "Bank", layout: Layout, show: Callable[[bytes], None]) -> None:
        self.bank, self.show = bank, show
        self.calibration = np.array([(channel.scale, channel.offset) for channel in layout.channels])
        self.seat = self.waiting = 0
        if bank.meters:
            self.seat = bank.meters.open()
            finalize(self, bank.meters.close, self.seat)


class Bank:
    """Measures the streams whose layouts differ in no more than their names, units and calibration."""

    def __init__(self, layout: Layout) -> None:
        self.meters: LevelMeters | None = None
        self._layout, self._row_bytes = layout, layout.row_bytes
        with suppress(VastusError):  # a station with only a CPM machine has no muscles to meter
            self._muscles = list(muscle_columns(layout))
            self.meters = LevelMeters(source_of(layout), processing_of(layout))

    @staticmethod
    def kind_of(layout: Layout) -> object:
        channels = tuple((channel.role, channel.kind) for channel in layout.channels)
        return layout.sample_rate_hz, layout.encoding, processing_of(layout), channels

    @np.errstate(all="ignore")
    def measure(self, streams: tuple[Metered, ...], payloads: tuple[bytes, ...]) -> Samples:
        """For each payload, the levels and then the angle at its last sample. No stream may come twice."""
        sizes = np.array(list(map(len, payloads))) // self._row_bytes
        numbers = self._layout.numbers(b"".join(payloads))
        scales, offsets = np.array([stream.calibration for stream in streams]).T  # each (channels, streams)
        measures = np.full((len(streams), LEVELS + 1), np.nan)
        if self.meters:
            emg = scales[self._muscles].repeat(sizes, axis=1)
            emg *= numbers.T[self._muscles]
            emg += offsets[self._muscles].repeat(sizes, axis=1)
            measures[:, :LEVELS] = self.meters.push([stream.seat for stream in streams], sizes, emg)
        last = numbers[sizes.cumsum() - 1] * scales.T + offsets.T
        if (angle_deg := self._layout.knee_angle_deg(last)) is not None:
            measures[:, LEVELS] = np.where(np.isfinite(angle_deg), angle_deg, np.nan)
        return measures


class Metering:
    def __init__(self) -> None:
        self._banks: WeakValueDictionary[object, Bank] = WeakValueDictionary()
        # A stream's first packet goes in its bank's first wave, a second one in the second, and so on.
        self._waves: dict[tuple[Bank, int], list[tuple[Metered, bytes, bytes]]] = {}
        self._waiting_bytes = 0
        self._gathering = False

    def open(self, layout: Layout, show: Callable[[bytes], None]) -> Metered:
        kind = Bank.kind_of(layout)
        bank = self._banks[kind] = self._banks.get(kind) or Bank(layout)
        return Metered(bank, layout, show)

    def add(self, stream: Metered, payload: bytes, message: bytes) -> None:
        """Its frame is shown at once, or by the end of `together`."""
        self._waves.setdefault((stream.bank, stream.waiting), []).append((stream, payload, message))
        stream.waiting += 1
        self._waiting_bytes += len(payload)
        if not self._gathering or self._waiting_bytes > MOST_WAITING_BYTES:
            self.flush()

    def skip(self, stream: Metered, count: int) -> None:
        """Lets `count` missing samples pass."""
        if stream.waiting:
            self.flush()
        if stream.bank.meters:
            stream.bank.meters.skip(stream.seat, count)

    @contextmanager
    def together(self) -> Iterator[None]:
        self._gathering = True
        try:
            yield
        finally:
            self._gathering = False
            self.flush()

    def flush(self) -> None:
        """Shows the frames of all the packets that wait."""
        waves, self._waves, self._waiting_bytes = self._waves, {}, 0
        for (bank, _), packets in waves.items():
            streams, payloads, messages = zip(*packets, strict=True)
            for stream in streams:
                stream.waiting = 0
            try:
                measures = bank.measure(streams, payloads).tolist()
                for stream, own, message in zip(streams, measures, messages, strict=True):
                    stream.show(encode_frame(own, message))
            except Exception:  # a display may skip, and the recorders have the samples
                log.exception("Packets could not be shown")
