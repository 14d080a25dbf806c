"""Each threshold method on real knees. `python -m tests.therapy.calibration.method_table` prints the table.

The goniometer says when the leg rests and when it works, so the EMG has no part in its own marking. The first
half of a recording calibrates, and the second half is measured.
"""

from collections import defaultdict
from time import perf_counter
from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter1d

from app.cli.calibrate import take_of
from app.emg.thresholds.response import speed_share
from app.recordings.options import ReadOptions
from app.recordings.reader import read_recording
from app.recordings.selection import select_channel
from app.therapy.calibration.proportional import compare_methods
from tests.support.shared import shared

SEATED = ("1Nsen", "3Nsen", "5Nsen", "11Nsen", "3Asen", "5Asen", "10Asen")
RECTUS_FEMORIS, VASTUS_MEDIALIS, GONIOMETER = "1", "3", "5"


class Measured(NamedTuple):
    accepted: float
    moving_at_rest: float
    rest_speed: float
    effort_speed: float
    rest_speed_if_accepted: float


def measure_methods(full_speed_at="threshold"):
    """The mean over all channels for each (method, thresholding), and the number of channels."""
    trials = defaultdict(list)
    for take, rest, effort in marked_channels():
        first = np.arange(len(rest)) < len(rest) / 2
        comparison = compare_methods(take[rest & first], take[effort & first], perf_counter, full_speed_at)
        for each in comparison.candidates:
            speed = speed_share(take.levels, each.ramps, each.thresholding == "soft")
            resting, working = speed[rest & ~first], speed[effort & ~first]
            accepted = not each.refusal
            trials[each.method, each.thresholding].append(
                (accepted, (resting > 0).mean(), resting.mean(), working.mean(), resting.mean() * accepted)
            )
    return {key: Measured(*np.mean(rows, axis=0)) for key, rows in trials.items()}


def marked_channels():
    options = ReadOptions(rate_hz=1000)
    for name in SEATED:
        recording = read_recording(shared(f"recordings/knee/{name}.txt"), options)
        flexion = np.abs(select_channel(recording, GONIOMETER, options).values)
        bent = (flexion - np.nanmin(flexion)) / (np.nanmax(flexion) - np.nanmin(flexion))
        rest, effort = minimum_filter1d(bent, 601) > 0.85, bent < 0.25
        for number in (RECTUS_FEMORIS, VASTUS_MEDIALIS):
            yield take_of(select_channel(recording, number, options)), rest, effort


def table_rows(measured):
    channels = 2 * len(SEATED)
    for method in dict.fromkeys(method for method, _ in measured):
        hard, soft = measured[method, "hard"], measured[method, "soft"]
        shares = (hard.moving_at_rest, hard.rest_speed, soft.rest_speed, hard.effort_speed, soft.effort_speed)
        cells = (f"`{method}`", f"{hard.accepted * channels:.0f}", *(f"{share:.0%}" for share in shares))
        yield f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print(*table_rows(measure_methods()), sep="\n")
    print("\nWith full speed at the recorded effort:", *table_rows(measure_methods("effort")), sep="\n")
