"""Measures one round. A live session and a finished recording both come through here."""

from dataclasses import dataclass

import numpy as np

from app.emg.effort import hold_and_score
from app.emg.faults import Fault, channel_faults
from app.emg.inputs import Processing, Rails, RoundSpan, Samples, Source, Target
from app.emg.quality import Finding, pair_findings
from app.emg.result import MUSCLES, RoundScore, ratio
from app.emg.series import average, largest

CARRY_OVER = 1.1


@dataclass(frozen=True, eq=False)
class Track:
    """One muscle at each sample of a round. `lead_in` is the raw signal in the RMS window before it."""

    strongest_rms_before: float
    lead_in: Samples
    raw: Samples
    filtered: Samples
    rms: Samples
    envelope: Samples


def measure_round(
    span: RoundSpan, vl: Track, vm: Track, source: Source, processing: Processing, target: Target | None
) -> tuple[RoundScore, list[Finding]]:
    """The tracks are shorter than the span if the signal ended early."""
    rate_hz, count = source.sample_rate_hz, len(vl.raw)
    vl_max, vm_max = largest(vl.rms), largest(vm.rms)
    delta = np.abs(vl.rms - vm.rms)

    strongest = (vl.strongest_rms_before, vm.strongest_rms_before)
    findings = pair_findings(vl.raw, vm.raw, source, processing, strongest_rms=strongest)
    for muscle, track, peak, rails in zip(
        MUSCLES, (vl, vm), (vl_max, vm_max), (source.vl_rails, source.vm_rails), strict=True
    ):
        findings += [(muscle, fault) for fault in _carried_over(track, peak, source, rails, processing)]
    sound = not any(fault.distorts for _, fault in findings)
    complete = count == span.stop - span.start
    trusted = complete and sound and vl_max is not None and vm_max is not None

    round_s = (span.stop - span.start) / rate_hz
    hold_s, parts = hold_and_score(vl.envelope, vm.envelope, rate_hz, round_s, target)
    parts = parts if trusted else None
    score = RoundScore(
        round=span.number,
        start_s=span.start / rate_hz,
        end_s=(span.start + count) / rate_hz,
        complete=complete,
        vl_rms_max=vl_max,
        vm_rms_max=vm_max,
        delta_rms_mean=average(delta),
        delta_rms_max=largest(delta),
        vm_vl_ratio=ratio(vm_max, vl_max),
        balance_percent=balance_percent(vl_max, vm_max),
        hold_s=hold_s,
        score=parts.hold + parts.steadiness + parts.balance if parts else None,
        score_parts=parts,
        missing_samples=count_missing(vl.raw, vm.raw),
        trusted=trusted,
        warning_codes=list(dict.fromkeys(fault.code for _, fault in findings)),
    )
    return score, findings


def balance_percent(vl: float | None, vm: float | None) -> float | None:
    return None if vl is None or vm is None else ratio(vm - vl, vm + vl, 100)


def count_missing(vl: Samples, vm: Samples) -> int:
    """The number of instants at which either muscle is missing."""
    return int(np.count_nonzero(np.isnan(vl) | np.isnan(vm)))


def _carried_over(
    track: Track, peak: float | None, source: Source, rails: Rails | None, processing: Processing
) -> list[Fault]:
    """If the maximum owes itself to the lead-in: `carry_over`, and any fault that inflated it there."""
    if not peak or not len(track.lead_in):
        return []
    own = largest(track.rms[processing.window(source) - 1 :])
    if own is None:
        own = (average(np.square(track.filtered)) or 0.0) ** 0.5
    if peak <= CARRY_OVER * own:
        return []
    faults = channel_faults(np.concatenate((track.lead_in, track.raw)), source, rails, processing)
    inflating = [fault for fault in faults if fault.code in ("clipping", "motion_artefact")]
    return [Fault("carry_over", distorts=False), *inflating]
