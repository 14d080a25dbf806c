"""A stored session as the API shows it."""

from datetime import datetime
from typing import Any, Self

from pydantic import Field

from app.emg.inputs import Processing, Reference, Target
from app.emg.result import Result, Symmetry
from app.live.views import Marker, PatientName, SignalCheck, View
from app.storage import patients, sessions
from app.storage.database import Db
from app.storage.digests import Digest
from app.storage.tables.patients import PatientRow
from app.storage.tables.recordings import RecordingRow
from app.storage.tables.sessions import Origin, SessionRow, Status
from app.therapy.program import Program, Side
from app.wire.stream import Layout


class SessionSummary(View):
    id: str
    patient_id: str
    patient: PatientName
    station_id: str | None
    order_id: str | None = Field(description="The hospital's order that it answers.")
    origin: Origin
    side: Side
    status: Status
    end_reason: str | None
    program_id: str | None
    program: Program = Field(description="The copy that it ran with.")
    device: str
    load_kg: float | None
    pain_before: int | None
    pain_after: int | None
    notes: str | None
    excluded_reason: str | None = Field(description="Why it is kept out of the patient's progress, if it is.")
    started_by: str
    started_at: datetime
    ended_at: datetime | None
    updated_at: datetime
    digest: Digest | None = Field(description="The result's headline figures.")

    @classmethod
    def of(cls, row: SessionRow, patient: PatientRow, **more: Any) -> Self:
        given = more | {"patient": patient}
        return cls.model_validate(
            {name: getattr(row, name) for name in cls.model_fields.keys() - given} | given
        )


class SideToSide(View):
    """The affected leg as a percentage of the other, when one visit ran the same program on both."""

    affected_side: Side
    affected_session_id: str
    other_session_id: str
    symmetry: Symmetry


class Session(SessionSummary):
    result: Result | None = Field(
        description="Null until it has ended, and if it ended before its first sample."
    )
    awaits_station: bool = Field(description="Whether a station that returns may still add to the result.")
    layout: Layout = Field(description="The channels, and the profile that the bridge ran with.")
    processing: Processing
    target: Target | None
    reference: Reference | None
    signal_check: SignalCheck | None
    markers: list[Marker]
    side_to_side: SideToSide | None


def session_view(db: Db, row: SessionRow) -> Session:
    side_to_side = None
    if pair := sessions.visit_symmetry(db, row):
        affected, other, symmetry = pair
        side_to_side = SideToSide(
            affected_side=affected.side,
            affected_session_id=affected.id,
            other_session_id=other.id,
            symmetry=symmetry,
        )
    return Session.of(
        row,
        patients.get(db, row.patient_id),
        result=row.result if row.digest else None,  # else it could be newer than the status that was read
        awaits_station=row.awaited_until is not None,
        layout=db.get_one(RecordingRow, row.recording_id).layout,
        markers=sessions.markers(db, row.id),
        side_to_side=side_to_side,
    )
