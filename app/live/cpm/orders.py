"""What a person can ask of a machine. A misspelt field is refused, as it could be a limit that was meant."""

from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from app.emg.thresholds.methods import Method
from app.storage.tables.cpm import EmgMode
from app.therapy.calibration.proportional import FullSpeedAt, Thresholding
from app.therapy.calibration.trigger import MAX_MOVEMENTS, MOVEMENTS
from app.therapy.program import Side
from app.wire.cpm_link import Id
from app.wire.cpm_plan import MAX_PAUSE_S, MAX_RUN_S, Angle, AngleSource, Mode, Plan, Speed, TriggerAction

# Strict, so that `true` is not taken for 1°.
Degrees = Annotated[Angle, Field(strict=True)]
DegreesPerMinute = Annotated[Speed, Field(strict=True)]
Pause = Annotated[float, Field(ge=0, le=MAX_PAUSE_S)]


class Order(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class TriggerActions(Order):
    """What the two commands of `emg_trigger` do."""

    action_1: TriggerAction = Field("extend", description="After a small movement.")
    action_2: TriggerAction = Field("flex", description="After a large movement.")
    step_deg: float = Field(10, ge=1, le=90)
    output_s: float = Field(1, ge=0.1, le=60)


class CpmStart(Order):
    patient_id: Id
    side: Side
    mode: Mode = "passive"
    extension_deg: Degrees
    flexion_deg: Degrees
    speed_deg_per_min: DegreesPerMinute
    pause_s: Pause = Field(2, description="At each end.")
    extension_pause_s: Pause | None = None
    flexion_pause_s: Pause | None = None
    warm_up_cycles: int = Field(0, ge=0, le=50, description="The range widens over this many cycles.")
    warm_up_share: float = Field(0.5, ge=0.1, le=1, description="Of the range, in the first cycle.")
    duration_s: float = Field(MAX_RUN_S, gt=0, le=MAX_RUN_S)
    cycles: int | None = Field(None, ge=1, le=100_000, description="It ends after these, if time is left.")
    angle_source: AngleSource = "machine"
    calibration_id: Id | None = Field(None, description="By default the newest for this side and mode.")
    trigger: TriggerActions = TriggerActions()

    def plan(self, calibrated: dict[str, object] | None) -> Plan:
        """`calibrated` is a stored calibration's effort."""
        if calibrated and self.mode == "emg_trigger":
            calibrated = calibrated | self.trigger.model_dump()
        pauses = {"extension_pause_s": self.pause_s, "flexion_pause_s": self.pause_s}
        given = self.model_dump(include=set(Plan.model_fields), exclude_none=True)
        return Plan.model_validate(pauses | given | {"effort": calibrated})


class Leg(Order):
    """Whose prescription bounds a move. By default that of the station's last run, within 30 minutes."""

    patient_id: Id | None = None
    side: Side | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.patient_id is None) != (self.side is None):
            raise ValueError("give both patient_id and side, or neither")
        return self


class CpmHome(Leg):
    empty: bool = Field(False, strict=True, description="You have seen that no leg is in the machine.")

    @model_validator(mode="after")
    def _one_or_the_other(self) -> Self:
        if self.empty and self.patient_id:
            raise ValueError("a machine that holds a patient's leg is not empty")
        return self


class CpmRelease(Leg):
    angle_deg: Degrees | None = Field(None, description="By default the prescribed angle nearest to 0°.")


class CalibrationStart(Order):
    patient_id: Id
    side: Side = Field(description="The knee in the machine.")
    driving_side: Side | None = Field(None, description="The leg with the electrodes; by default the same.")
    mode: EmgMode
    channel: str = Field(min_length=1, max_length=100)
    movements: int = Field(MOVEMENTS, ge=2, le=MAX_MOVEMENTS, description="Of each size, for `emg_trigger`.")
    take_s: float = Field(5, ge=2, le=30, description="How long rest and effort are each recorded.")


class MethodChoice(Order):
    """For `emg_proportional`. With no method, the recommended one is taken."""

    method: Method | None = None
    thresholding: Thresholding = "hard"
    full_speed_at: FullSpeedAt = "threshold"
