"""The whole analysis of a session or recording."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import numpy as np

from app.emg.angle import flexion_from
from app.emg.fatigue import frequencies_hz
from app.emg.faults import Fault
from app.emg.filters import applicable, filtered
from app.emg.inputs import ENVELOPE_S, Processing, Reference, RoundSpan, Samples, Signal, Source, Target
from app.emg.movements import find_movements
from app.emg.quality import Finding, merged_warnings, source_warnings
from app.emg.repetitions import describe
from app.emg.result import (
    ANALYSIS_VERSION,
    MUSCLES,
    MuscleRound,
    Repetition,
    Result,
    RoundResult,
    SignalWarning,
    Statistics,
    known,
    ratio,
)
from app.emg.rms import history_start, sliding_rms, usable
from app.emg.rounds import Track, balance_percent, count_missing, measure_round
from app.emg.series import largest, present
from app.emg.statistics import statistics
from app.emg.summary import summary
from app.emg.totals import mean, muscle_result, whole_range
from app.errors import VastusError

RESTING_SHARE = 0.15  # of the muscle's usual round maximum; below it a round has no active part


class _Muscle:
    """One channel of the whole signal."""

    def __init__(self, samples: Samples, source: Source, processing: Processing, reference_rms: float | None):
        self._source, self._window, self.reference_rms = source, processing.window(source), reference_rms
        self.raw = np.ascontiguousarray(usable(samples))
        self.filtered = filtered(self.raw, source, processing)
        self.rms = sliding_rms(self.filtered, self._window)
        self._strongest_rms, self._passed = 0.0, 0

    def track(self, span: RoundSpan) -> Track:
        """Rounds must be asked for in order."""
        self._strongest_rms = max(self._strongest_rms, largest(self.rms[self._passed : span.start]) or 0.0)
        self._passed = span.start
        within = slice(span.start, span.stop)
        length = self._source.samples_in(ENVELOPE_S)
        first = history_start(span.start, length)
        envelope = sliding_rms(self.filtered[first : span.stop], length)[span.start - first :]
        lead_in = self.raw[max(0, span.start - self._window + 1) : span.start]
        return Track(
            self._strongest_rms, lead_in, self.raw[within], self.filtered[within], self.rms[within], envelope
        )

    def resting_rms(self, spans: Sequence[RoundSpan]) -> float:
        return RESTING_SHARE * (mean(largest(self.rms[span.start : span.stop]) for span in spans) or 0.0)

    def details(self, track: Track, resting_rms: float, onset_s: float | None) -> MuscleRound:
        peak = largest(track.rms)
        resting = peak is not None and peak < resting_rms
        hertz = (None, None) if resting else frequencies_hz(track.filtered, track.envelope, self._source)
        return MuscleRound(ratio(peak, self.reference_rms, 100), onset_s, *hertz, statistics(track.filtered))

    @np.errstate(all="ignore")
    def statistics(self, spans: Sequence[RoundSpan]) -> Statistics | None:
        if not spans:
            return None
        if all(earlier.stop == later.start for earlier, later in pairwise(spans)):
            return statistics(self.filtered[spans[0].start : spans[-1].stop])
        return statistics(np.concatenate([self.filtered[span.start : span.stop] for span in spans]))


@np.errstate(all="ignore")  # what overflows or has no value becomes None where it is stored
def analyze(
    signal: Signal,
    spans: Sequence[RoundSpan],
    processing: Processing,
    target: Target | None = None,
    reference: Reference | None = None,
) -> Result:
    """Measures the rounds that the signal reaches, and finds the repetitions in all of it."""
    _check_order(spans)
    source = signal.source
    processing = applicable(processing, source)
    vl = _Muscle(signal.vl, source, processing, reference.vl_rms if reference else None)
    vm = _Muscle(signal.vm, source, processing, reference.vm_rms if reference else None)
    reached = [span for span in spans if span.start < len(signal)]
    # A long sort lets go of the interpreter, so it can run on another core while the rounds are measured.
    sorter = ThreadPoolExecutor(1)
    whole_statistics = sorter.map(lambda muscle: muscle.statistics(reached), (vl, vm))
    sorter.shutdown(wait=False)
    flexion = flexion_from(signal.angle_deg, source)
    movements, repetitions_from = find_movements((vl.filtered, vm.filtered), flexion, source)
    repetitions = describe(movements, (vl.filtered, vm.filtered), (vl.rms, vm.rms), flexion, source)

    vl_resting, vm_resting = vl.resting_rms(reached), vm.resting_rms(reached)
    rounds: list[RoundResult] = []
    findings: list[tuple[int | None, Finding]] = []
    delta_sums = []
    for span in reached:
        vl_track, vm_track = vl.track(span), vm.track(span)
        score, found = measure_round(span, vl_track, vm_track, source, processing, target)
        findings += [(span.number, finding) for finding in found]
        if score.delta_rms_mean is not None:
            delta_sums.append(present(np.abs(vl_track.rms - vm_track.rms)).sum())
        first = _first_repetition(repetitions, score.start_s, score.end_s)
        rounds.append(
            RoundResult(
                **vars(score),
                vl=vl.details(vl_track, vl_resting, first.vl_onset_s if first else None),
                vm=vm.details(vm_track, vm_resting, first.vm_onset_s if first else None),
                vm_onset_delay_ms=first.vm_onset_delay_ms if first else None,
                range_of_motion=flexion.range_of_motion(span.start, span.stop) if flexion else None,
            )
        )
    for name, muscle in zip(MUSCLES, (vl, vm), strict=True):
        if np.isnan(muscle.raw).any():  # also between and after the rounds
            findings.append((None, (name, Fault("missing_samples"))))

    trusted = [each for each in rounds if each.trusted]
    vl_statistics, vm_statistics = whole_statistics
    vl_result = muscle_result("VL", trusted, vl.reference_rms, vl_statistics)
    vm_result = muscle_result("VM", trusted, vm.reference_rms, vm_statistics)
    result = Result(
        analysis_version=ANALYSIS_VERSION,
        sample_rate_hz=float(source.sample_rate_hz),
        window_samples=processing.window(source),
        unit=source.unit,
        filter=processing.filter,
        notch_hz=processing.notch_hz,
        samples=len(signal),
        missing_samples=count_missing(vl.raw, vm.raw),
        delta_rms_sum=known(sum(delta_sums)) if delta_sums else None,
        trusted_rounds=len(trusted),
        vl=vl_result,
        vm=vm_result,
        vm_vl_ratio=ratio(vm_result.peak_mean, vl_result.peak_mean),
        balance_percent=balance_percent(vl_result.peak_mean, vm_result.peak_mean),
        hold_s_mean=mean(each.hold_s for each in trusted),
        hold_basis="target" if target else "half_peak",
        score_mean=mean(each.score for each in trusted),
        range_of_motion=whole_range(rounds),
        target=target,
        reference=reference,
        rounds=rounds,
        repetitions=repetitions,
        repetitions_from=repetitions_from,
        warnings=[*merged_warnings(findings), *source_warnings(source), *_length_warnings(signal, spans)],
        summary=[],
    )
    return replace(result, summary=summary(result))


def _check_order(spans: Sequence[RoundSpan]) -> None:
    stop = 0
    for span in spans:
        if not stop <= span.start < span.stop:
            raise VastusError(
                f"Round {span.number} is empty or overlaps the one before. Give the rounds in order."
            )
        stop = span.stop


def _first_repetition(repetitions: list[Repetition], start_s: float, end_s: float) -> Repetition | None:
    index = bisect_left(repetitions, start_s, key=lambda each: each.start_s)
    return repetitions[index] if index < len(repetitions) and repetitions[index].start_s < end_s else None


def _length_warnings(signal: Signal, spans: Sequence[RoundSpan]) -> Iterator[SignalWarning]:
    if not spans:
        return
    rate_hz, count, planned = signal.source.sample_rate_hz, len(signal), spans[-1].stop
    lengths = f"The recording lasts {count / rate_hz:.6g} s and the program {planned / rate_hz:.6g} s"
    if count < planned:
        cut = [span.number for span in spans if span.start < count < span.stop]
        message = (
            f"{lengths}, so it is measured as far as it goes. If it is whole, choose fewer or shorter rounds."
        )
        yield SignalWarning("short_recording", None, message, cut, quality=False)
    elif count > planned:
        message = f"{lengths}, so the rest is in no round. To measure it too, choose more or longer rounds."
        yield SignalWarning("unused_samples", None, message, [], quality=False)
