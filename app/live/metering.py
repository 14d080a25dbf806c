"""Works out the levels and the angle for viewers' frames, for the blocks of all stations together."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from weakref import WeakValueDictionary, finalize

import numpy as np

from app.emg.inputs import Processing, Samples
from app.emg.levels import LevelMeters
from app.errors import VastusError
from app.storage.signals import muscle_columns, source_of
from app.wire.stream import Layout
from app.wire.viewer_link import encode_frame


def processing_of(layout: Layout) -> Processing:
    return Processing(layout.filter, layout.notch_hz)


class Bank:
    """The streams whose layouts differ in no more than their names, units and calibration."""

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
    def measure(self, packets: list["Packet"]) -> Samples:
        """For each packet, the four levels and the angle at its last sample. No seat may come twice."""
        seats, gaps, payloads, _ = zip(*packets, strict=True)
        sizes = np.array(list(map(len, payloads))) // self._row_bytes
        numbers = self._layout.numbers(b"".join(payloads))
        scales, offsets = np.array([seat.calibration for seat in seats]).transpose(
            1, 2, 0
        )  # (channels, seats)
        measures = np.full((len(packets), 5), np.nan)
        if meters := self.meters:
            places = [seat.number for seat in seats]
            for place, gap in zip(places, gaps, strict=True):
                if gap:
                    meters.skip(place, gap)
            emg = scales[self._muscles].repeat(sizes, axis=1)
            emg *= numbers.T[self._muscles]
            emg += offsets[self._muscles].repeat(sizes, axis=1)
            measures[:, :4] = meters.push(places, sizes, emg)
        last = numbers[sizes.cumsum() - 1] * scales.T + offsets.T
        if (angle_deg := self._layout.knee_angle_deg(last)) is not None:
            measures[:, 4] = np.where(np.isfinite(angle_deg), angle_deg, np.nan)
        return measures


class Seat:
    """A stream's place in its bank, for as long as this object lives. `show` is given each frame."""

    def __init__(self, bank: Bank, layout: Layout, show: Callable[[bytes], None]) -> None:
        self.bank, self.show = bank, show
        self.calibration = np.array([(channel.scale, channel.offset) for channel in layout.channels]).T.copy()
        self.number = self.waiting = 0
        if bank.meters:
            self.number = bank.meters.open()
            finalize(self, bank.meters.close, self.number)


Packet = tuple[Seat, int, bytes, bytes]  # the samples missing before it, its payload, and its whole message


class Metering:
    def __init__(self) -> None:
        self._banks: WeakValueDictionary[object, Bank] = WeakValueDictionary()
        # A stream's first packet goes in its bank's first wave, a second one in the second, and so on.
        self._waves: dict[tuple[Bank, int], list[Packet]] = {}
        self._gathering = False

    def seat(self, layout: Layout, show: Callable[[bytes], None]) -> Seat:
        kind = Bank.kind_of(layout)
        bank = self._banks[kind] = self._banks.get(kind) or Bank(layout)
        return Seat(bank, layout, show)

    def add(self, seat: Seat, gap: int, payload: bytes, message: bytes) -> None:
        """Its frame is shown at once, or at the end of `together`."""
        self._waves.setdefault((seat.bank, seat.waiting), []).append((seat, gap, payload, message))
        seat.waiting += 1
        if not self._gathering:
            self.show()

    @contextmanager
    def together(self) -> Iterator[None]:
        self._gathering = True
        try:
            yield
        finally:
            self._gathering = False
            self.show()

    def show(self) -> None:
        """The frames of all the packets that wait."""
        waves, self._waves = self._waves, {}
        for (bank, _), packets in waves.items():
            for (seat, _, _, message), measures in zip(packets, bank.measure(packets).tolist(), strict=True):
                seat.waiting = 0
                seat.show(encode_frame(measures, message))
