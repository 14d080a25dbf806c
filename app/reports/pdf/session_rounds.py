"""The table of rounds. A long program's rounds are grouped, so that the report stays on one page."""

from collections.abc import Sequence
from typing import Any

from app.emg.result import Result, RoundResult, ratio
from app.emg.totals import mean, whole_range
from app.reports.pdf.wording import Amplitudes, flexion, number, percent

MOST_ROWS = 10


def rounds_table(result: Result, scale: Amplitudes) -> dict[str, Any]:
    rounds = result.rounds
    size = max(1, -(-len(rounds) // MOST_ROWS))
    notes = [f"Amplitudes in {scale.axis_unit}."]
    if size > 1:
        notes.append("A row is the mean of its trusted rounds.")
    if not all(each.trusted for each in rounds):
        notes.append("† Unfinished or not trusted: it is in no mean.")
    return {
        "head": ["Round", "VL max", "VM max", "VM:VL", "Delta mean", "Hold, s", "Flexion", "Score"],
        "rows": [_row(rounds[at : at + size], size, scale) for at in range(0, len(rounds), size)],
        "note": " ".join(notes),
    }


def _row(group: Sequence[RoundResult], size: int, scale: Amplitudes) -> list[str]:
    trusted = [each for each in group if each.trusted]
    shown = trusted if size > 1 else group
    name = f"{group[0].round}–{group[-1].round}" if len(group) > 1 else str(group[0].round)
    vl, vm = mean(each.vl_rms_max for each in shown), mean(each.vm_rms_max for each in shown)
    motion = whole_range(group)
    return [
        name if len(trusted) == len(group) else f"{name} †",
        scale.digits(vl),
        scale.digits(vm),
        percent(ratio(vm, vl)),
        scale.digits(mean(each.delta_rms_mean for each in shown)),
        number(mean(each.hold_s for each in shown), 1),
        flexion(motion),
        number(mean(each.score for each in shown)),
    ]
