"""The numbers of a session and of a CPM run that become Observations, and where each is stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from app.fhir import codes
from app.fhir.codes import Code
from app.fhir.parameters import Condition
from app.storage.tables.cpm import RunRow
from app.storage.tables.sessions import SessionRow
from app.therapy.program import Side

AMPLITUDE = "amplitude"  # in place of a unit: that of the session's signal


@dataclass(frozen=True)
class Measure:
    """`name` is our own code for it. `path` is a column, then the keys into it if it holds JSON."""

    name: str
    table: type[SessionRow] | type[RunRow]
    path: tuple[str, ...]
    unit: str
    standard: Mapping[Side, Code] | None = None
    category: str = "therapy"

    @property
    def muscle(self) -> str | None:
        return self.path[1] if self.name.endswith("-peak") else None

    @property
    def time_column(self) -> str:
        return "ended_at" if self.name == "pain-after" else "started_at"

    def value(self, row: SessionRow | RunRow) -> Any:
        value = getattr(row, self.path[0])
        for key in self.path[1:]:
            value = value and value.get(key)
        return value

    def is_reported(self, row: SessionRow) -> bool:
        """A muscle's amplitude is reported also when it is missing, so that the reason can be read."""
        return row.digest is not None if self.muscle else self.value(row) is not None

    def where_reported(self) -> Condition:
        """The same in SQL. Nothing is reported of what is still under way."""
        column = getattr(self.table, self.path[0])
        stored = column[self.path[1:]].as_float() if self.path[1:] and not self.muscle else column
        known: Condition = stored.is_not(None)
        return known & self.table.status.not_in(("running", "paused", "refused"))


_PAIN: dict[Side, Code] = {"left": codes.PAIN, "right": codes.PAIN}

OF_SESSIONS = (
    Measure("vl-peak", SessionRow, ("digest", "vl", "mean"), AMPLITUDE),
    Measure("vm-peak", SessionRow, ("digest", "vm", "mean"), AMPLITUDE),
    Measure("delta-rms-sum", SessionRow, ("digest", "delta_rms_sum"), AMPLITUDE),
    Measure("vm-vl-ratio", SessionRow, ("digest", "vm_vl_ratio"), "1"),
    Measure("balance", SessionRow, ("digest", "balance_percent"), "%"),
    Measure("hold-time", SessionRow, ("digest", "hold_s_mean"), "s"),
    Measure("repetitions", SessionRow, ("digest", "repetitions"), "1"),
    Measure("flexion", SessionRow, ("digest", "range_of_motion", "max_deg"), "deg", codes.ACTIVE_FLEXION),
    Measure("extension", SessionRow, ("digest", "range_of_motion", "min_deg"), "deg", codes.ACTIVE_EXTENSION),
    Measure("pain-before", SessionRow, ("pain_before",), "{score}", _PAIN, "survey"),
    Measure("pain-after", SessionRow, ("pain_after",), "{score}", _PAIN, "survey"),
)
# A motor's movement never gets a code for active range.
OF_RUNS = (
    Measure("cpm-flexion", RunRow, ("reached_max_deg",), "deg"),
    Measure("cpm-extension", RunRow, ("reached_min_deg",), "deg"),
    Measure("cpm-cycles", RunRow, ("cycles",), "1"),
    Measure("cpm-duration", RunRow, ("elapsed_s",), "s"),
)
