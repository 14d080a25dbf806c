"""What viewers are told in JSON. Sample numbers here are the stream's, as in the binary frames."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from app.emg.inputs import Reference, RoundSpan, Target
from app.emg.result import Muscle, RoundScore, SignalWarning
from app.storage.tables.sessions import Status
from app.therapy.program import Program, Side
from app.wire.stream import Layout, SessionCue
from app.wire.viewer_link import PROTOCOL


class View(BaseModel):
    """An answer. It can be read off a row, and a field with a default is still always there."""

    model_config = ConfigDict(from_attributes=True, json_schema_serialization_defaults_required=True)


class PatientName(View):
    id: str
    mrn: str
    family_name: str
    given_name: str
    demo: bool


class Marker(View):
    id: str
    at_s: float
    text: str
    created_by: str


class Electrode(View):
    channel: Muscle
    good: bool


class SignalCheck(View):
    """A few seconds of the resting leg. A session whose check is not `good` was started in spite of it."""

    checked_at: datetime
    good: bool
    electrodes: list[Electrode]
    warnings: list[SignalWarning]


class CueView(View):
    """What the patient is asked to do. `idle` means that the session is paused."""

    cue: SessionCue
    round: int
    set: int
    start_sample: int
    stop_sample: int


class LiveSessionView(View):
    id: str
    status: Status
    saved: bool = Field(description="Whether it has ended and its result can be fetched.")
    end_reason: str | None
    patient: PatientName
    side: Side
    load_kg: float | None
    program: Program
    target: Target | None
    reference: Reference | None
    first_sample: int = Field(description="The stream's number for the session's first sample.")
    spans: list[RoundSpan] = Field(description="The rounds as now planned; while paused, the finished ones.")
    cue: CueView | None
    rounds: list[RoundScore]
    markers: list[Marker]


class StationView(View):
    id: str
    name: str
    online: bool = Field(description="Whether samples are arriving.")
    problem: str | None = Field(description="Why it is not online, and what to do.")
    stream_id: str | None = None
    layout: Layout | None = None
    warnings: list[SignalWarning] = []
    signal_check: SignalCheck | None = None
    session: LiveSessionView | None = Field(
        None, description="The one under way, or one that has just ended."
    )


class StationMessage(View):
    """Sent on joining and on every change."""

    type: Literal["station"] = "station"
    station: StationView


class StationRemoved(View):
    type: Literal["station_removed"] = "station_removed"
    station_id: str


class Heartbeat(View):
    """Sent first, and then more than once a second."""

    type: Literal["heartbeat"] = "heartbeat"
    protocol: int = PROTOCOL
    storage_problem: str | None


class Skipped(View):
    """This viewer read too slowly, so frames were left out. The record is not affected."""

    type: Literal["skipped"] = "skipped"
    frames: int


LiveMessage = StationMessage | StationRemoved | Heartbeat | Skipped
