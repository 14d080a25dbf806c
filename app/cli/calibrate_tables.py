"""What `vastus calibrate` prints for a person."""

from collections.abc import Sequence

import numpy as np

from app.cli.tables import fixed, print_list, print_table, shown, terminal
from app.emg.thresholds.methods import Rule
from app.recordings.recording import Channel
from app.therapy.calibration.proportional import Candidate, MethodComparison

SPARK_WIDTH = 48


def print_calibration(
    channel: Channel,
    thresholds: dict[Rule, float],
    comparison: MethodComparison | None,
    rest_s: tuple[float, float] | None,
    notes: Sequence[str],
) -> None:
    console = terminal()
    unit = f" {channel.unit}" if channel.unit else ""
    title = f"{channel.name}: thresholds of the whole channel, unfiltered"
    print_table(console, title, ("Method", f"Threshold{unit}"), thresholds.items(), text=[0])
    if comparison and rest_s:
        print_table(
            console,
            f"Scored for no speed at rest ({rest_s[0]:.1f} to {rest_s[1]:.1f} s) and full speed in effort",
            ("Method", "MSE", "RMSE", "NMSE", "NRMSE", "MAV", "Crossings", "SNR dB", "SD", "Time ms"),
            map(_scores, comparison.candidates),
            text=[0],
        )
        steps = " ▁▂▃▄▅▆▇█" if console.encoding.startswith("utf") else " .:-=+*#@"
        print_table(
            console,
            f"Speed response (resting level {shown(comparison.rest_level)}{unit}, "
            f"effort {shown(comparison.effort_level)}{unit})",
            ("Method", f"Lower{unit}", f"Upper{unit}", "Rest %", "Effort %", "Usable", "Over the recording"),
            [(*_speeds(each), _spark(each.response, steps)) for each in comparison.candidates],
            text=[0, 5, 6],
        )
        best = comparison.recommended
        advice = f"Recommended: {_name(best)}." if best else "No method is usable with this rest and effort."
        notes = [advice, "A method is not usable if it would move a resting leg, or never move.", *notes]
    print_list(console, "Notes", notes)


def _name(candidate: Candidate) -> str:
    return f"{candidate.method} {candidate.thresholding}"


def _scores(candidate: Candidate) -> tuple[str | int, ...]:
    s = candidate.scores
    return (
        _name(candidate),
        *(fixed(value, 3) for value in (s.mse, s.rmse, s.nmse, s.nrmse, s.mav)),
        *(s.zero_crossings, fixed(s.snr_db), fixed(s.sd, 3), fixed(candidate.run_time_ms, 2)),
    )


def _speeds(candidate: Candidate) -> tuple[str | float, ...]:
    return (
        _name(candidate),
        min(ramp.lower for ramp in candidate.ramps),
        max(ramp.upper for ramp in candidate.ramps),
        fixed(100 * candidate.rest_speed, 0),
        fixed(100 * candidate.effort_speed, 0),
        "no" if candidate.refusal else "yes",
    )


def _spark(response: list[float], steps: str) -> str:
    parts = np.array_split(response, min(SPARK_WIDTH, len(response)))
    return "|" + "".join(steps[int(np.ceil(part.max() * (len(steps) - 1)))] for part in parts) + "|"
