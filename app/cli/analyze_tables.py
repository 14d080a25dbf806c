"""A result as `vastus analyze` prints it."""

from collections.abc import Iterator
from dataclasses import astuple

from rich.console import Console

from app.cli.tables import fixed, print_list, print_table, shown, terminal
from app.emg.result import MuscleResult, RangeOfMotion, Result, RoundResult
from app.recordings.recording import printable
from app.recordings.selection import Selection


def print_result(title: str, selection: Selection, result: Result) -> None:
    console = terminal()
    console.print(printable(title), style="bold")
    for line in about(selection, result):
        console.print(line)
    unit = f" ({result.unit})" if result.unit else ""
    print_rounds(console, result, unit)
    print_muscles(console, result, unit)
    print_repetitions(console, result)
    print_list(console, "Warnings", [f"{each.message} [{each.code}]" for each in result.warnings])
    print_list(console, "Summary", result.summary)


def about(selection: Selection, result: Result) -> Iterator[str]:
    angle = f", angle is {selection.angle.name!r}" if selection.angle else ""
    side = f" ({selection.side} leg)" if selection.side else ""
    yield f"VL is {selection.vl.name!r}, VM is {selection.vm.name!r}{angle}{side}."
    yield (
        f"{result.samples:,} samples at {result.sample_rate_hz:.7g} Hz "
        f"({result.samples / result.sample_rate_hz:.1f} s), {result.missing_samples:,} missing. "
        + (f"Unit: {result.unit}." if result.unit else "The file states no unit; --unit gives it one.")
    )
    notch = f", notch at {result.notch_hz} Hz" if result.notch_hz else ""
    yield f"RMS window: {result.window_samples:,} samples. Filter: {result.filter}{notch}."


def degrees(motion: RangeOfMotion | None) -> str:
    return f"{motion.min_deg:z.0f} to {motion.max_deg:z.0f}" if motion else "-"


def balance(each: RoundResult | Result, hold_s: float | None, score: float | None) -> tuple[str, ...]:
    motion = each.range_of_motion
    return (
        *(fixed(each.vm_vl_ratio, 2), fixed(each.balance_percent), fixed(hold_s), fixed(score, 0)),
        *(degrees(motion), fixed(motion.extension_lag_deg if motion else None, 0)),
    )


def print_rounds(console: Console, result: Result, unit: str) -> None:
    print_table(
        console,
        f"RMS per round{unit}",
        ("Round", "Time\ns", "VL\nmax", "VM\nmax", "|VL-VM|\nmean", "|VL-VM|\nmax", "Remarks"),
        [
            (
                *(each.round, f"{each.start_s:g}-{each.end_s:g}", each.vl_rms_max, each.vm_rms_max),
                *(each.delta_rms_mean, each.delta_rms_max),
                ", ".join(([] if each.complete else ["incomplete"]) + list(each.warning_codes)),
            )
            for each in result.rounds
        ],
        text=[6],
    )
    console.print(f"Sum of |VL-VM|: {shown(result.delta_rms_sum, 6)}")
    print_table(
        console,
        "Balance and hold",
        ("Round", "VM:VL", "Balance\n%", "Hold\ns", "Score", "Flexion\ndeg", "Extension\nlag deg", "Trusted"),
        [
            *((r.round, *balance(r, r.hold_s, r.score), "yes" if r.trusted else "no") for r in result.rounds),
            ("All", *balance(result, result.hold_s_mean, result.score_mean), result.trusted_rounds),
        ],
    )
    print_table(
        console,
        "Frequency and onset (the delay is experimental)",
        (
            *("Round", "VL\nmedian Hz", "VM\nmedian Hz", "VL\nmean Hz", "VM\nmean Hz"),
            *("VL\nonset s", "VM\nonset s", "VM\ndelay ms"),
        ),
        [
            (
                *(each.round, fixed(each.vl.median_frequency_hz), fixed(each.vm.median_frequency_hz)),
                *(fixed(each.vl.mean_frequency_hz), fixed(each.vm.mean_frequency_hz)),
                *(fixed(each.vl.onset_s, 3), fixed(each.vm.onset_s, 3), fixed(each.vm_onset_delay_ms, 0)),
            )
            for each in result.rounds
        ],
    )


def print_muscles(console: Console, result: Result, unit: str) -> None:
    def figures(muscle: MuscleResult) -> tuple[str | float | None, ...]:
        return (
            *(muscle.peak_mean, muscle.peak_min, muscle.peak_max),
            *(fixed(muscle.peak_cv_percent), fixed(muscle.peak_change_percent)),
            fixed(muscle.median_frequency_slope_hz_per_round, 2),
            fixed(muscle.mean_frequency_slope_hz_per_round, 2),
            *(astuple(muscle.statistics) if muscle.statistics else [None] * 8),
        )

    names = (
        *("Round maxima: mean", "  lowest", "  highest", "  variation (CV), %", "  last against first, %"),
        *("Median frequency, Hz a round", "Mean frequency, Hz a round"),
        *("Samples: minimum", "  maximum", "  mean", "  median", "  mode", "  SD", "  skewness", "  MAV"),
    )
    rows = zip(names, figures(result.vl), figures(result.vm), strict=True)
    print_table(console, f"Each muscle{unit}", ("", "VL", "VM"), rows, text=[0])


def print_repetitions(console: Console, result: Result) -> None:
    print_table(
        console,
        f"Repetitions, found from the {'angle' if result.repetitions_from == 'angle' else 'EMG'}",
        ("No.", "Time\ns", "VL\nmax", "VM\nmax", "Hold\ns", "Flexion\ndeg", "VM\ndelay ms"),
        [
            (
                *(each.repetition, f"{each.start_s:.1f}-{each.end_s:.1f}", each.vl_rms_max, each.vm_rms_max),
                *(fixed(each.hold_s), degrees(each.range_of_motion), fixed(each.vm_onset_delay_ms, 0)),
            )
            for each in result.repetitions
        ],
    )
