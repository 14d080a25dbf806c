"""One muscle over a whole recording, and what can be said of it alone."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from app.emg.fatigue import frequencies_hz
from app.emg.filters import filtered
from app.emg.inputs import ENVELOPE_S, Processing, RoundSpan, Samples, Source
from app.emg.result import MuscleRound, Statistics, ratio
from app.emg.rms import history_start, sliding_rms, usable
from app.emg.rounds import Track
from app.emg.series import largest
from app.emg.statistics import statistics
from app.emg.totals import mean

RESTING_SHARE = 0.15  # of the muscle's usual round maximum; below it a round has no active part


class WholeMuscle:
    def __init__(
        self,
        samples: Samples,
        spans: Sequence[RoundSpan],
        source: Source,
        processing: Processing,
        reference_rms: float | None,
    ) -> None:
        self._spans, self._source, self._window = spans, source, processing.window(source)
        self.reference_rms = reference_rms
        self.raw = np.ascontiguousarray(usable(samples))
        self.filtered = filtered(self.raw, source, processing)
        self.rms = sliding_rms(self.filtered, self._window)
        edges = [0, *(edge for span in spans for edge in (span.start, span.stop))]
        peaks = [
            largest(self.rms[start:stop]) for start, stop in pairwise(edges)
        ]  # before a span, then in it
        self._strongest_rms_before = list(accumulate((peak or 0.0 for peak in peaks), max))[::2]
        self._resting_rms = RESTING_SHARE * (mean(peaks[1::2]) or 0.0)

    def track(self, index: int) -> Track:
        """Of the span with that index."""
        return next(self.tracks(range(index, index + 1)))

    def tracks(self, indices: range) -> Iterator[Track]:
        """Of neighbouring spans. One long envelope takes half the time of many short ones."""
        length = self._source.samples_in(ENVELOPE_S)
        first = history_start(self._spans[indices[0]].start, length)
        envelope = sliding_rms(self.filtered[first : self._spans[indices[-1]].stop], length)
        for index in indices:
            start, stop = self._spans[index].start, self._spans[index].stop
            yield Track(
                self._strongest_rms_before[index],
                self.raw[max(0, start - self._window + 1) : start],
                self.raw[start:stop],
                self.filtered[start:stop],
                self.rms[start:stop],
                envelope[start - first : stop - first],
            )

    def details(self, track: Track) -> MuscleRound:
        """Without the onset, which belongs to a repetition."""
        peak = largest(track.rms)
        resting = peak is not None and peak < self._resting_rms
        hertz = (None, None) if resting else frequencies_hz(track.filtered, track.envelope, self._source)
        return MuscleRound(ratio(peak, self.reference_rms, 100), None, *hertz, statistics(track.filtered))

    def statistics(self) -> Statistics | None:
        """Of the samples in all the rounds."""
        if not (spans := self._spans):
            return None
        if all(earlier.stop == later.start for earlier, later in pairwise(spans)):
            return statistics(self.filtered[spans[0].start : spans[-1].stop])
        return statistics(np.concatenate([self.filtered[span.start : span.stop] for span in spans]))
