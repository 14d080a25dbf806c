"""The levels that displays show, for many streams at once: a numpy call costs more than a packet's samples do."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.emg.filters import StreamFilter
from app.emg.inputs import ENVELOPE_S, Processing, Samples, Source
from app.emg.rms import LARGEST_SAMPLE, window_rms
from app.emg.series import Indices

WATCHED_S = 2.0
LEVELS = 4  # the VL and VM RMS, then the VL and VM envelope


class LevelMeters:
    """VL and VM of streams that share a rate and a processing. Each stream has a seat, which is a number."""

    def __init__(self, source: Source, processing: Processing) -> None:
        self._source, self._processing = source, processing
        self._windows = processing.window(source), source.samples_in(ENVELOPE_S)
        self._watched = source.samples_in(WATCHED_S)
        self._is_filtered = StreamFilter(source, processing, channels=2).active
        self._raw = _Rings(max(self._watched, *self._windows))
        self._filtered = _Rings(max(self._windows)) if self._is_filtered else self._raw
        self._filters: dict[int, StreamFilter] = {}
        self._counts = np.zeros(0, np.intp)  # of the samples that each seat has had
        self._free: list[int] = []

    def open(self) -> int:
        if not self._free:
            taken = len(self._counts)
            self._counts = np.pad(self._counts, (0, max(1, taken // 2)))
            self._raw.grow(len(self._counts))
            self._filtered.grow(len(self._counts))
            self._free += reversed(range(taken, len(self._counts)))
        seat = self._free.pop()
        self._counts[seat] = 0
        self._filters[seat] = StreamFilter(self._source, self._processing, channels=2)
        return seat

    def close(self, seat: int) -> None:
        self._free.append(seat)

    def push(self, seats: Sequence[int], sizes: Indices, emg: Samples) -> Samples:
        """`emg` is (2, samples): one packet of its size for each of the seats, of which none may come twice.

        The result is (seats, LEVELS), with NaN where undefined.
        """
        rows = np.array(seats)
        self._counts[rows] = ends = self._counts[rows] + sizes
        self._raw.write(rows, sizes, ends, emg)
        if self._is_filtered:
            packets = zip(seats, np.split(emg.T, sizes.cumsum()[:-1]), strict=True)
            filtered = np.concatenate([self._filters[seat].push_packet(packet) for seat, packet in packets])
            self._filtered.write(rows, sizes, ends, filtered.T)
        last = self._filtered.last(rows, ends, max(self._windows))
        return np.hstack([_rms(last[:, :, -window:], ends) for window in self._windows])

    def skip(self, seat: int, count: int) -> None:
        """Lets `count` missing samples pass."""
        fed = min(count, self._raw.length)
        self._counts[seat] += count - fed
        self.push([seat], np.array([fed]), np.full((2, fed), np.nan))

    def watched(self, seat: int) -> Samples:
        """The last `WATCHED_S` of the unfiltered signal, or as much as has come, shaped (2, samples)."""
        end = self._counts[seat : seat + 1]
        last: Samples = self._raw.last(np.array([seat]), end, min(int(end[0]), self._watched))[0]
        return last


class _Rings:
    """The last `length` samples of each seat. Each is held twice, a length apart, so no stretch wraps around."""

    def __init__(self, length: int) -> None:
        self.length = length
        self._samples = np.zeros((0, 2, 2 * length))
        self._stretches = np.zeros((0, 2, length + 1, length))

    def grow(self, seats: int) -> None:
        if more := seats - len(self._samples):
            self._samples = np.pad(self._samples, ((0, more), (0, 0), (0, 0)))
            self._stretches = sliding_window_view(self._samples, self.length, axis=2)

    def write(self, seats: Indices, sizes: Indices, ends: Indices, samples: Samples) -> None:
        length, stops = self.length, sizes.cumsum()
        to_end = np.arange(stops[-1]) - stops.repeat(sizes)  # -1 for the last sample of each packet
        at = (ends.repeat(sizes) + to_end) % length + (4 * length * seats).repeat(sizes)
        if stops[-1] > length:
            kept = to_end >= -length
            at, samples = at[kept], samples[:, kept]
        flat = self._samples.reshape(-1)
        for copy in range(4):  # a seat's memory is four lengths: VL, VL again, VM, VM again
            flat[copy * length :][at] = samples[copy // 2]

    def last(self, seats: Indices, ends: Indices, count: int) -> Samples:
        """A copy, shaped (seats, 2, count)."""
        return self._stretches[seats, :, ends % self.length, self.length - count :]


@np.errstate(all="ignore")
def _rms(windows: Samples, counts: Indices) -> Samples:
    """Of each seat's two whole windows, by the direct sum."""
    window = windows.shape[2]
    totals = np.vecdot(windows, windows)
    levels: Samples = np.sqrt(totals / window)
    if not totals.max() < LARGEST_SAMPLE:  # a sample is missing or absurd
        for seat, channel in np.argwhere(~(totals < LARGEST_SAMPLE)):
            levels[seat, channel] = window_rms(windows[seat, channel], window)
    levels[counts < window] = np.nan
    return levels
