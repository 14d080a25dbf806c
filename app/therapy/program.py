"""An exercise program: sets of rounds, each a lift, a hold, a lowering and a rest."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, model_validator

from app.emg.inputs import Reference, Target
from app.emg.units import to_microvolts
from app.errors import Conflict
from app.wire.stream import PRINTABLE

MAX_ROUNDS = 500
MAX_PROGRAM_S = 2 * 3600

# Shares of a round for a program that gives only its length: 1.5, 3 and 1.5 s of the published 8 s.
# The paper names the phases but not their lengths.
LIFT_SHARE, HOLD_SHARE, LOWER_SHARE = 0.1875, 0.375, 0.1875

Side = Literal["left", "right"]
Purpose = Literal["exercise", "reference", "symmetry"]
LoadKg = Annotated[float, Field(ge=0, le=200)]
PhaseSeconds = Annotated[float, Field(ge=0, le=3600)]


class ProgramTarget(BaseModel):
    """The level for both muscles: in microvolts, or in percent of the visit's reference contraction."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    kind: Literal["percent_of_reference", "microvolts"]
    value: Annotated[float, Field(ge=0.1, le=10_000_000)]


class Program(BaseModel):
    """What is left of a round after the lift, the hold and the lowering is rest."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: Annotated[
        str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=PRINTABLE)
    ]
    rounds: Annotated[int, Field(ge=1, le=MAX_ROUNDS, description="Per set.")]
    round_seconds: Annotated[float, Field(ge=0.1, le=3600)]
    sets: Annotated[int, Field(ge=1, le=50)] = 1
    set_rest_s: PhaseSeconds = 30
    lift_s: PhaseSeconds | None = Field(None, description="With no phase given, 3/16 of the round.")
    hold_s: PhaseSeconds | None = Field(None, description="With no phase given, 3/8 of the round.")
    lower_s: PhaseSeconds | None = Field(None, description="With no phase given, 3/16 of the round.")
    load_kg: LoadKg | None = None
    target: ProgramTarget | None = None
    purpose: Purpose = Field(
        "exercise", description="`reference` sets the visit's 100%. `symmetry` is run once for each leg."
    )

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if sum(self.phases_s) > self.round_seconds + 1e-9:
            raise ValueError(
                f"lift, hold and lower take {sum(self.phases_s):g} s, which is more than the round"
            )
        if self.total_rounds > MAX_ROUNDS:
            raise ValueError(f"{self.total_rounds} rounds in all is past the limit of {MAX_ROUNDS}")
        if self.duration_s > MAX_PROGRAM_S:
            raise ValueError(f"the program takes {self.duration_s:g} s, past the limit of {MAX_PROGRAM_S} s")
        return self

    @property
    def phases_s(self) -> tuple[float, float, float]:
        """The lengths of the lift, the hold and the lowering."""
        if self.lift_s is None and self.hold_s is None and self.lower_s is None:
            length = self.round_seconds
            return length * LIFT_SHARE, length * HOLD_SHARE, length * LOWER_SHARE
        return self.lift_s or 0, self.hold_s or 0, self.lower_s or 0

    @property
    def total_rounds(self) -> int:
        return self.sets * self.rounds

    @property
    def duration_s(self) -> float:
        return self.total_rounds * self.round_seconds + (self.sets - 1) * self.set_rest_s

    def set_of(self, round_number: int) -> int:
        return (round_number - 1) // self.rounds + 1

    def target_levels(self, unit: str | None, reference: Reference | None) -> Target | None:
        """The target in a signal's unit."""
        if self.target is None:
            return None
        hold_s = self.phases_s[1] or None
        if self.target.kind == "percent_of_reference":
            if reference is None:
                raise Conflict(
                    "This program's target is a percentage of the reference contraction, and this visit has "
                    "none for that side. Run the reference contraction first."
                )
            return reference.target(self.target.value, hold_s)
        if (microvolts := to_microvolts(unit)) is None:
            raise Conflict(
                "This program's target is in microvolts, but the station does not give its EMG in volts. "
                "Set the unit in the station's profile, or choose a target in percent."
            )
        return Target(self.target.value / microvolts, self.target.value / microvolts, hold_s)
