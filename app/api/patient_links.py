"""Links with which patients see their own progress."""

import ipaddress
from datetime import datetime, timedelta
from typing import Annotated
from urllib.parse import urlsplit

import segno
from fastapi import Request
from pydantic import Field
from sqlalchemy import ColumnElement, select

from app.api.access import Right, needs
from app.api.fields import Body, Page
from app.api.idempotency import NewRecord
from app.api.origins import public_url
from app.api.routing import PageWanted, Router, TheClinic, Who
from app.errors import Conflict, NotFound, NotSignedIn
from app.live.views import View
from app.reports.progress.overview import progress_of
from app.reports.progress.plain import PlainProgress, plain_progress
from app.storage import audit, credentials, patients
from app.storage.database import Db
from app.storage.paging import page
from app.storage.tables.accounts import CredentialRow
from app.storage.tables.patients import PatientRow

router = Router("patients' links")

NAME = "patient's link"  # it goes on the audit trail, which holds no patient's name
ONLY_HERE = (
    "This address leads to the server only on the server's own computer, so a phone cannot open it. "
    "Ask an admin to set VASTUS_PUBLIC_URL."
)


class NewPatientLink(Body):
    days: Annotated[int, Field(ge=1, le=365, description="Until it expires.")] = 30


class PatientLink(View):
    id: str
    created_at: datetime
    expires_at: datetime


class IssuedPatientLink(PatientLink):
    url: str = Field(description="Shown this once. The secret follows the `#`, which a browser never sends.")
    qr_code: str = Field(description="Of `url`, as a `data:` address of an SVG image.")
    warning: str | None


@router.post("/patients/{patient_id}/links", status_code=201)
@needs(Right.SHARE)
async def create_patient_link(
    patient_id: str,
    creation: NewRecord,
    request: Request,
    clinic: TheClinic,
    who: Who,
    new: NewPatientLink | None = None,
) -> IssuedPatientLink:
    lifetime, address = timedelta(days=(new or NewPatientLink()).days), public_url(request, clinic.settings)

    def create(db: Db) -> tuple[CredentialRow, str, str]:
        patients.get_for_treatment(db, patient_id)
        if not creation.claim(db):
            raise Conflict(
                "This link was made already and cannot be shown again. Revoke it and make another."
            )
        audit.record(db, who, "create", NAME, patient_id, creation.id)
        row, secret = credentials.issue(
            db, "patient_link", "patient", NAME, lifetime, id=creation.id, patient_id=patient_id
        )
        url = f"{address}/my#{secret}"
        return row, url, segno.make_qr(url, error="m").svg_data_uri(scale=6, light="white")

    row, url, qr_code = await clinic.database.run(create)
    warning = ONLY_HERE if _is_loopback(address) else None
    return IssuedPatientLink(
        **dict(PatientLink.model_validate(row)), url=url, qr_code=qr_code, warning=warning
    )


@router.get("/patients/{patient_id}/links")
@needs(Right.SHARE)
async def list_patient_links(patient_id: str, clinic: TheClinic, paging: PageWanted) -> Page[PatientLink]:
    """Those that are valid, newest first."""

    def read(db: Db) -> tuple[list[CredentialRow], str | None]:
        patients.get(db, patient_id)
        query = select(CredentialRow).where(_links_of(patient_id), credentials.is_valid())
        return page(db, query, (CredentialRow.created_at, CredentialRow.id), paging, descending=True)

    rows, cursor = await clinic.database.run(read)
    return Page(items=[PatientLink.model_validate(row) for row in rows], next=cursor)


@router.delete("/patients/{patient_id}/links/{link_id}", status_code=204)
@needs(Right.SHARE)
async def revoke_patient_link(patient_id: str, link_id: str, clinic: TheClinic, who: Who) -> None:
    def revoke(db: Db) -> list[str]:
        if not (ids := credentials.revoke(db, _links_of(patient_id), CredentialRow.id == link_id)):
            raise NotFound("This patient has no valid link with this id.")
        audit.record(db, who, "delete", NAME, patient_id, link_id)
        return ids

    clinic.keyring.revoked(await clinic.database.run(revoke))


@router.get("/my/progress")
@needs(Right.OWN_PROGRESS)
async def read_own_progress(clinic: TheClinic, who: Who) -> PlainProgress:
    """Send the link's secret as the bearer token. It alone says whose progress this is."""

    def read(db: Db) -> tuple[str, PlainProgress]:
        # By the stored link, not the remembered one, so that a merge or an erasure holds at once.
        link = (CredentialRow.id == who.credential_id) & credentials.is_valid()
        patient = db.scalar(select(PatientRow).join(CredentialRow).where(link, ~PatientRow.archived))
        if not patient:
            raise NotSignedIn("This link no longer works. Ask your therapist for a new one.")
        return patient.id, plain_progress(patient, progress_of(db, patient))

    patient_id, plain = await clinic.database.run(read)
    await clinic.readings.record(who, "own progress", patient_id)
    return plain


def _links_of(patient_id: str) -> ColumnElement[bool]:
    return (CredentialRow.kind == "patient_link") & (CredentialRow.patient_id == patient_id)


def _is_loopback(address: str) -> bool:
    host = urlsplit(address).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
