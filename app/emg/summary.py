"""A result in plain words, by fixed rules. It states what was measured and gives no diagnosis."""

from collections.abc import Iterator

from app.emg.quality import named_rounds
from app.emg.result import Result, RoundResult, ratio

SAME_PERCENT = 5


def summary(result: Result) -> list[str]:
    trusted = [each for each in result.rounds if each.trusted]
    return [
        *_basis(result, trusted),
        *_amplitudes(result, trusted),
        *_movement(result),
        *_frequencies(result),
    ]


def _basis(result: Result, trusted: list[RoundResult]) -> Iterator[str]:
    """Which rounds the figures rest on."""
    if all(each.vl_rms_max is None or each.vm_rms_max is None for each in result.rounds):
        yield "There is too little signal to measure."
        return
    if left_out := [each.round for each in result.rounds if each.complete and not each.trusted]:
        verb = "is" if len(left_out) == 1 else "are"
        yield f"{named_rounds(left_out).capitalize()} {verb} left out because the signal cannot be trusted."
    for each in result.rounds:
        if each.complete:
            continue
        faulty = any(warning.quality and each.round in warning.rounds for warning in result.warnings)
        if trusted or faulty or (percent := ratio(each.vm_rms_max, each.vl_rms_max, 100)) is None:
            yield f"Round {each.round} was not finished and is left out."
        else:
            yield f"Round {each.round} was not finished. In its part, VM reached {percent:.0f}% of VL."


def _amplitudes(result: Result, trusted: list[RoundResult]) -> Iterator[str]:
    vl, vm = result.vl, result.vm
    if result.vm_vl_ratio is not None:
        yield f"VM reached {100 * result.vm_vl_ratio:.0f}% of VL."
    if vl.peak_change_percent is not None and vm.peak_change_percent is not None:
        first, last = trusted[0].round, trusted[-1].round
        vl_change, vm_change = _change(vl.peak_change_percent), _change(vm.peak_change_percent)
        if vl_change == vm_change:
            yield f"Round {last} was {vl_change} round {first}."
        else:
            vm_change = vm_change.rpartition(" ")[0]  # without its "than" or "of"
            yield f"Round {last} was {vl_change} round {first} for VL, and {vm_change} for VM."
    if vl.peak_cv_percent is not None and vm.peak_cv_percent is not None:
        yield (
            f"The round maxima varied by {vl.peak_cv_percent:.0f}% for VL "
            f"and {vm.peak_cv_percent:.0f}% for VM."
        )
    if vl.percent_of_reference is not None and vm.percent_of_reference is not None:
        yield (
            f"VL reached {vl.percent_of_reference:.0f}% of its reference contraction, "
            f"and VM {vm.percent_of_reference:.0f}%."
        )
    if result.hold_s_mean is not None:
        level = "at or above the target" if result.hold_basis == "target" else "above half of their peak"
        yield f"Both muscles stayed {level} for {result.hold_s_mean:.1f} s a round."


def _change(percent: float) -> str:
    if abs(percent) < SAME_PERCENT:
        return f"within {SAME_PERCENT}% of"
    return f"{abs(percent):.0f}% {'higher' if percent > 0 else 'lower'} than"


def _movement(result: Result) -> Iterator[str]:
    if count := len(result.repetitions):
        counted = "1 repetition was" if count == 1 else f"{count} repetitions were"
        yield f"{counted} counted from the {'knee angle' if result.repetitions_from == 'angle' else 'EMG'}."
    elif result.trusted_rounds:
        yield "No separate repetition was found."
    if motion := result.range_of_motion:
        least, most, lag = round(motion.min_deg), round(motion.max_deg), round(motion.extension_lag_deg)
        if least == most:
            yield f"The knee stayed at {least}° of flexion."
        else:
            reached = f"stopped {lag}° short of straight" if lag else "straightened fully"
            yield f"The knee moved between {least}° and {most}° of flexion, and {reached}."


def _frequencies(result: Result) -> Iterator[str]:
    for name, muscle in (("VL", result.vl), ("VM", result.vm)):
        slope = muscle.median_frequency_slope_hz_per_round
        if slope is not None and abs(slope) >= 1:
            direction = "rose" if slope > 0 else "fell"
            yield f"The median frequency of {name} {direction} by {abs(slope):.1f} Hz a round."
