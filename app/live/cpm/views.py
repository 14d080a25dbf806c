"""What screens and programs are told about a machine."""

from typing import Literal

from pydantic import Field

from app.live.views import PatientName, View
from app.storage.tables.cpm import EmgMode
from app.therapy.program import Side
from app.wire.cpm_faults import Fault
from app.wire.cpm_link import Progress, State
from app.wire.cpm_plan import Limits, Plan

Step = Literal["rest", "effort", "small", "large"]


class CpmLeg(View):
    """The leg that a machine moves, or moved last."""

    patient: PatientName
    side: Side
    prescription: Limits


class LiveCpmRun(View):
    id: str
    plan: Plan
    progress: Progress


class CalibrationStep(View):
    step: Step
    state: Literal["waiting", "recording", "recorded"] = "waiting"
    done: float = Field(0, description="Seconds recorded, or for `small` and `large` the movements seen.")
    wanted: float
    level: float | None = Field(None, description="The present level, and once recorded the step's own.")
    problem: str | None = Field(None, description="Why the last attempt failed.")


class LiveCalibration(View):
    patient: PatientName
    side: Side
    driving_side: Side
    mode: EmgMode
    channel: str
    unit: str | None
    steps: list[CalibrationStep]
    wants_effort: bool = Field(description="Whether the patient should work now, or relax.")


class CpmView(View):
    """What the machine has not reported lately is null, never its last known value."""

    state: State = State.OFFLINE
    problem: str | None = Field(None, description="Why it is offline, and what to do.")
    present: bool = Field(False, description="Whether the station has been seen to have a machine.")
    in_use: bool = Field(False, description="Whether it moves, or may: the time to show Stop.")
    moving: bool = False
    stop_confirmed: bool | None = Field(
        None,
        description="False from a stop, or from losing it in motion, until the machine says that it stands.",
    )
    homed: bool = False
    angle_deg: float | None = None
    commanded_deg: float | None = None
    target_deg: float | None = None
    speed_deg_per_min: float | None = None
    outputs: tuple[bool, bool] = (False, False)
    fault: Fault | None = None
    fault_cause: str | None = None
    fault_remedy: str | None = None
    model: str = ""
    device_limits: Limits | None = None
    leg: CpmLeg | None = None
    run: LiveCpmRun | None = None
    calibration: LiveCalibration | None = None


class CpmMessage(View):
    """Sent on joining and on every change: five times a second while the machine is in use."""

    type: Literal["cpm"] = "cpm"
    station_id: str
    cpm: CpmView
