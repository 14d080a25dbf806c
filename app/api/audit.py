"""The audit trail, for an admin."""

from contextlib import suppress
from datetime import datetime
from typing import Annotated

from fastapi import Query
from pydantic import Field
from sqlalchemy import select

from app.api.access import Right, needs
from app.api.fields import Id, Moment, Page
from app.api.routing import PageWanted, Router, TheClinic, Who
from app.errors import Unavailable
from app.live.views import PatientName, View
from app.storage import patients
from app.storage.custody.belongings import record_ids
from app.storage.database import Db
from app.storage.paging import page
from app.storage.tables.audit import Action, AuditRow
from app.storage.tables.patients import PatientRow

router = Router("privacy")


class AuditEntry(View):
    id: int
    at: datetime
    actor: str = Field(description="The name of the user or the token.")
    actor_id: str | None
    role: str
    action: Action
    what: str
    patient_id: str | None
    patient: PatientName | None = Field(None, description="As named today. Null once the patient is erased.")
    subject_id: str | None = Field(description="The session, run, user or other record that it was about.")


@router.get("/audit")
@needs(Right.ADMINISTER)
async def list_audit_entries(
    clinic: TheClinic,
    who: Who,
    paging: PageWanted,
    patient_id: Annotated[Id | None, Query(description="With the duplicates that were merged in.")] = None,
    mrn: Annotated[str | None, Query(max_length=200, description="The same, by record number.")] = None,
    actor: Annotated[str | None, Query(max_length=200, description="The exact name.")] = None,
    action: Action | None = None,
    since: Annotated[Moment | None, Query(description="At or after this time.")] = None,
    before: Moment | None = None,
) -> Page[AuditEntry]:
    """Newest first. Reading the trail is itself put on it."""
    query = select(AuditRow).filter_by(**{k: v for k, v in {"actor": actor, "action": action}.items() if v})
    if since:
        query = query.where(AuditRow.at >= since)
    if before:
        query = query.where(AuditRow.at < before)

    def listed(db: Db) -> Page[AuditEntry]:
        wanted = query.where(AuditRow.patient_id.in_(record_ids(db, patient_id))) if patient_id else query
        if mrn:
            holder = patients.with_mrn(db, mrn)
            wanted = wanted.where(AuditRow.patient_id.in_(record_ids(db, holder.id) if holder else []))
        rows, cursor = page(db, wanted, [AuditRow.id], paging, descending=True)
        named = db.scalars(select(PatientRow).where(PatientRow.id.in_({row.patient_id for row in rows})))
        names: dict[str | None, PatientName] = {each.id: PatientName.model_validate(each) for each in named}
        items = [
            AuditEntry.model_validate(vars(row) | {"patient": names.get(row.patient_id)}) for row in rows
        ]
        return Page(items=items, next=cursor)

    clinic.readings.note(who, "audit trail")
    with suppress(Unavailable):  # a full disk still lets it be read
        await clinic.readings.flush()
    return await clinic.database.run(listed)
