"""The whole analysis of a session or recording."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from app.emg.angle import flexion_from
from app.emg.faults import Fault
from app.emg.filters import applicable
from app.emg.inputs import Processing, Reference, RoundSpan, Samples, Signal, Target
from app.emg.movements import find_movements
from app.emg.quality import Finding, merged_warnings, source_warnings
from app.emg.repetitions import describe
from app.emg.result import (
    ANALYSIS_VERSION,
    MUSCLES,
    Muscle,
    Repetition,
    Result,
    RoundResult,
    SignalWarning,
    known,
    ratio,
)
from app.emg.rounds import Track, balance_percent, count_missing, measure_round
from app.emg.series import present
from app.emg.summary import summary
from app.emg.totals import mean, muscle_result, whole_range
from app.emg.whole_muscle import WholeMuscle
from app.errors import VastusError

SAMPLES_PER_JOB = 100_000

Job = Callable[[], Any]
JobRunner = Callable[[Sequence[Job]], list[Any]]


class _Round(NamedTuple):
    """Its result has no onsets yet."""

    result: RoundResult
    findings: list[Finding]
    delta_sum: float


def in_turn(jobs: Sequence[Job]) -> list[Any]:
    return [job() for job in jobs]


@np.errstate(all="ignore")  # what overflows or has no value becomes None where it is stored
def analyze(
    signal: Signal,
    spans: Sequence[RoundSpan],
    processing: Processing,
    target: Target | None = None,
    reference: Reference | None = None,
    *,
    run_jobs: JobRunner = in_turn,
    run_here: JobRunner = in_turn,
) -> Result:
    """Measures the rounds that the signal reaches, and finds the repetitions in all of it.

    Most of the work is in jobs that change nothing they share, so `run_jobs` may run them side by side.
    `run_here` gets the two whose results are too large to send between processes.
    """
    _check_order(spans)
    source = signal.source
    processing = applicable(processing, source)
    reached = [span for span in spans if span.start < len(signal)]

    def whole(samples: Samples, reference_rms: float | None) -> Job:
        return partial(WholeMuscle, samples, reached, source, processing, reference_rms)

    vl_rms, vm_rms = (reference.vl_rms, reference.vm_rms) if reference else (None, None)
    vl: WholeMuscle
    vm: WholeMuscle
    vl, vm = run_here([whole(signal.vl, vl_rms), whole(signal.vm, vm_rms)])
    flexion = flexion_from(signal.angle_deg, source)

    def find_repetitions() -> tuple[list[Repetition], str]:
        movements, found_from = find_movements((vl.filtered, vm.filtered), flexion, source)
        return describe(movements, (vl.filtered, vm.filtered), (vl.rms, vm.rms), flexion, source), found_from

    def measure(index: int, vl_track: Track, vm_track: Track) -> _Round:
        span = reached[index]
        score, findings = measure_round(span, vl_track, vm_track, source, processing, target)
        result = RoundResult(
            **vars(score),
            vl=vl.details(vl_track),
            vm=vm.details(vm_track),
            vm_onset_delay_ms=None,
            range_of_motion=flexion.range_of_motion(span.start, span.stop) if flexion else None,
        )
        return _Round(result, findings, float(present(np.abs(vl_track.rms - vm_track.rms)).sum()))

    def measure_some(indices: range) -> list[_Round]:
        return list(map(measure, indices, vl.tracks(indices), vm.tracks(indices)))

    def find_gaps() -> tuple[int, list[Muscle]]:
        """Also between and after the rounds."""
        count = count_missing(vl.raw, vm.raw)
        muscles = zip(MUSCLES, (vl, vm), strict=True)
        return count, [name for name, muscle in muscles if count and np.isnan(muscle.raw).any()]

    jobs: list[Job] = [find_repetitions, vl.statistics, vm.statistics, find_gaps]
    jobs += [partial(measure_some, indices) for indices in _batches(reached)]
    (repetitions, repetitions_from), vl_statistics, vm_statistics, (missing, gapped), *parts = run_jobs(jobs)
    measured: list[_Round] = list(chain.from_iterable(parts))

    rounds = [_with_onsets(each.result, repetitions) for each in measured]
    delta_sums = [each.delta_sum for each in measured if each.result.delta_rms_mean is not None]
    findings: list[tuple[int | None, Finding]] = [
        (each.result.round, finding) for each in measured for finding in each.findings
    ]
    findings += [(None, (name, Fault("missing_samples"))) for name in gapped]

    trusted = [each for each in rounds if each.trusted]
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
        missing_samples=missing,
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


def _batches(spans: Sequence[RoundSpan]) -> Iterator[range]:
    """The indices of the spans, in runs of about `SAMPLES_PER_JOB`."""
    first = 0
    for stop, span in enumerate(spans, 1):
        if stop == len(spans) or span.stop - spans[first].start >= SAMPLES_PER_JOB:
            yield range(first, stop)
            first = stop


def _with_onsets(result: RoundResult, repetitions: list[Repetition]) -> RoundResult:
    """They are those of the first repetition that starts in the round."""
    index = bisect_left(repetitions, result.start_s, key=lambda each: each.start_s)
    if index == len(repetitions) or (first := repetitions[index]).start_s >= result.end_s:
        return result
    return replace(
        result,
        vl=replace(result.vl, onset_s=first.vl_onset_s),
        vm=replace(result.vm, onset_s=first.vm_onset_s),
        vm_onset_delay_ms=first.vm_onset_delay_ms,
    )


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
