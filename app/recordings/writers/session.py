"""What an export holds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import numpy as np

from app.emg.curves import curves
from app.emg.inputs import Processing, Signal
from app.emg.result import Result
from app.recordings.recording import Channel, Samples, told_apart
from app.recordings.writers.tables import Cell, Table

ROUND_COLUMNS = (
    *("round", "start_s", "end_s", "complete", "trusted", "vl_rms_max", "vm_rms_max", "delta_rms_mean"),
    *("delta_rms_max", "vm_vl_ratio", "balance_percent", "hold_s", "score", "missing_samples"),
)
RESULT_FACTS = (
    *("sample_rate_hz", "unit", "filter", "notch_hz", "window_samples", "samples", "missing_samples"),
    *("delta_rms_sum", "vm_vl_ratio", "analysis_version"),
)
BLOCK_ROWS = 20_000


class Event(NamedTuple):
    start_s: float
    duration_s: float | None
    text: str


@dataclass(frozen=True)
class SessionExport:
    """The first sample is at time 0. `others` are further channels, sampled together with VL and VM."""

    signal: Signal
    result: Result
    others: Sequence[Channel] = ()
    started_at: datetime | None = None
    about: Mapping[str, Cell] = field(default_factory=dict)
    markers: Sequence[Event] = ()

    @property
    def rate_hz(self) -> float:
        return self.signal.source.sample_rate_hz

    def channels(self) -> list[Channel]:
        """The raw samples."""
        signal, unit = self.signal, self.signal.source.unit
        angle = [] if signal.angle_deg is None else [Channel("Knee angle", signal.angle_deg, "deg")]
        muscles = [Channel("VL", signal.vl, unit), Channel("VM", signal.vm, unit)]
        return list(told_apart([*muscles, *angle, *self.others]))

    def events(self) -> list[Event]:
        rounds = [Event(r.start_s, r.end_s - r.start_s, f"Round {r.round}") for r in self.result.rounds]
        return sorted([*rounds, *self.markers], key=lambda event: event.start_s)

    def facts(self) -> dict[str, Cell]:
        return {**self.about, "started_at": self.started_at} | {
            n: getattr(self.result, n) for n in RESULT_FACTS
        }

    def rounds_table(self) -> Table:
        rows = [[getattr(each, name) for name in ROUND_COLUMNS] for each in self.result.rounds]
        return Table("Rounds", ROUND_COLUMNS, rows)

    def signal_table(self) -> Table:
        """The raw samples, both RMS curves, and the round that each sample is in."""
        result, count = self.result, len(self.signal)
        levels = curves(self.signal, [], Processing(result.filter, result.notch_hz, result.window_samples))
        rounds = np.full(count, np.nan)
        for each in result.rounds:
            rounds[round(each.start_s * self.rate_hz) : round(each.end_s * self.rate_hz)] = each.round
        columns = [
            Channel("time_s", np.round(np.arange(count) / self.rate_hz, 9)),
            *self.channels(),
            Channel("VL RMS", levels.vl_rms, result.unit),
            Channel("VM RMS", levels.vm_rms, result.unit),
            Channel("round", rounds),
        ]
        headings = [f"{c.name} ({c.unit})" if c.unit else c.name for c in columns]
        return Table("Signal", headings, rows_of([column.values for column in columns]))


def rows_of(columns: Sequence[Samples]) -> Iterator[list[float]]:
    for start in range(0, len(columns[0]), BLOCK_ROWS):
        yield from np.column_stack([column[start : start + BLOCK_ROWS] for column in columns]).tolist()
