"""Describes each repetition: its peaks, hold, range and onsets."""

from collections.abc import Sequence

from app.emg.angle import Flexion
from app.emg.inputs import Samples, Source
from app.emg.movements import Movement
from app.emg.onsets import onsets
from app.emg.result import Repetition
from app.emg.series import largest

SEARCH_BEFORE_S, SEARCH_AFTER_S = 1.5, 0.5


def describe(
    movements: Sequence[Movement],
    channels: Sequence[Samples],
    rms: Sequence[Samples],
    flexion: Flexion | None,
    source: Source,
) -> list[Repetition]:
    """`channels` are VL and VM after the filter, and `rms` their sliding RMS."""
    rate_hz = source.sample_rate_hz
    vl_onsets_s, vm_onsets_s = (_onsets_s(movements, channel, source) for channel in channels)
    repetitions = []
    for index, movement in enumerate(movements):
        previous_stop = movements[index - 1].stop if index else 0
        next_start = movements[index + 1].start if index + 1 < len(movements) else len(channels[0])
        vl_onset_s, vm_onset_s = vl_onsets_s[index], vm_onsets_s[index]
        vl_max, vm_max = (largest(curve[movement.start : movement.stop]) for curve in rms)
        # The knee is already under way at the start, so the range takes in the rest on either side.
        margin = source.samples_in(SEARCH_AFTER_S)
        around = max(previous_stop, movement.start - margin), min(next_start, movement.stop + margin)
        repetitions.append(
            Repetition(
                repetition=index + 1,
                start_s=movement.start / rate_hz,
                end_s=movement.stop / rate_hz,
                vl_rms_max=vl_max,
                vm_rms_max=vm_max,
                hold_s=movement.held / rate_hz,
                range_of_motion=flexion.range_of_motion(*around) if flexion else None,
                vl_onset_s=vl_onset_s,
                vm_onset_s=vm_onset_s,
                vm_onset_delay_ms=_delay_ms(vl_onset_s, vm_onset_s),
            )
        )
    return repetitions


def _onsets_s(movements: Sequence[Movement], channel: Samples, source: Source) -> list[float | None]:
    firsts, bursts, previous_stop = [], [], 0
    for movement in movements:
        firsts.append(first := max(previous_stop, movement.start - source.samples_in(SEARCH_BEFORE_S)))
        last = min(movement.stop, movement.risen + source.samples_in(SEARCH_AFTER_S))
        bursts.append((channel[first:last], movement.risen - first))
        previous_stop = movement.stop
    found = zip(firsts, onsets(bursts, source), strict=True)
    return [None if at is None else (first + at) / source.sample_rate_hz for first, at in found]


def _delay_ms(vl_onset_s: float | None, vm_onset_s: float | None) -> float | None:
    return None if vl_onset_s is None or vm_onset_s is None else round(1000 * (vm_onset_s - vl_onset_s), 3)
