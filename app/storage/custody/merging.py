"""Two records of one person become one. The duplicate stays behind, archived, and says where it went."""

from typing import Any, get_args

from sqlalchemy import select, update

from app.errors import Conflict
from app.storage import audit, cpm_prescriptions, credentials, patients
from app.storage.credentials import Identity
from app.storage.custody.belongings import BELONGINGS, record_ids
from app.storage.custody.holding import hold, require_at_rest
from app.storage.database import Db
from app.storage.paging import Paging
from app.storage.tables.accounts import CredentialRow
from app.storage.tables.base import now
from app.storage.tables.cpm import RunRow
from app.storage.tables.patients import PatientRow
from app.storage.tables.sessions import SessionRow
from app.therapy.program import Side
from app.wire.cpm_plan import Limits

FILLED_IN = ("birth_date", "sex", "weight_kg", "affected_side", "surgery_date", "program_id", "goals")
JOINED = ("diagnosis", "notes")


def merge(db: Db, patient_id: str, duplicate_id: str, who: Identity, longest_text: int) -> PatientRow:
    """The survivor keeps its own details, and takes the duplicate's where it has none."""
    hold(db, [patient_id, duplicate_id])
    patient, duplicate = patients.get_for_treatment(db, patient_id), patients.get(db, duplicate_id)
    if patient is duplicate:
        raise Conflict("A patient cannot be their own duplicate. Choose the other record.")
    if duplicate.merged_into != patient.id:  # else it is a retry
        patients.require_unmerged(duplicate)
    if patient.demo != duplicate.demo:
        raise Conflict("A demo patient's made-up sessions cannot join a real patient's record.")
    require_at_rest(db, [patient.id, duplicate.id])
    for side in get_args(Side):
        _require_one_prescription(db, side, patient, duplicate)

    _move_belongings(db, patient, duplicate, who)
    # Whoever holds the duplicate's link was never meant to see the other record.
    credentials.revoke(db, CredentialRow.patient_id == duplicate.id)
    if not duplicate.merged_into:
        _take_details(patient, duplicate, longest_text)
        patient.updated_at = now()  # a new version, even if it took no detail
        for each in record_ids(db, duplicate.id):
            row = patients.get(db, each)
            row.archived, row.merged_into = True, patient.id
        audit.record(db, who, "update", f"patient merged into patient {patient.id}", duplicate.id)
        audit.record(db, who, "update", f"patient merged from patient {duplicate.id}", patient.id)
    db.flush()
    return patient


def _require_one_prescription(db: Db, side: Side, *records: PatientRow) -> None:
    """The newest row of the joined history will hold, so both histories must end alike."""
    held = [
        (record.mrn, None if newest.withdrawn else newest.limits)
        for record in records
        for newest in cpm_prescriptions.history(db, record.id, side, Paging(limit=1))[0]
    ]
    if len(held) == 2 and held[0][1] != held[1][1]:
        both = ", and ".join(f"{mrn} has {_in_words(limits)}" for mrn, limits in held)
        raise Conflict(
            f"The CPM prescriptions for the {side} knee differ: {both}. "
            "Have a therapist prescribe the same on both records, or withdraw both. Then merge."
        )


def _in_words(limits: Limits | None) -> str:
    if not limits:
        return "a withdrawn one"
    return f"{limits.min_deg:g}° to {limits.max_deg:g}° at up to {limits.max_speed_deg_per_min:g}°/min"


def _move_belongings(db: Db, patient: PatientRow, duplicate: PatientRow, who: Identity) -> None:
    for what, rows in (("session", SessionRow), ("CPM run", RunRow)):
        for moved in db.scalars(select(rows.id).where(rows.patient_id == duplicate.id)).all():
            audit.record(db, who, "update", f"{what} moved from patient {duplicate.id}", patient.id, moved)
    for each in BELONGINGS:
        if each.moves:
            table: Any = each.table
            # So that an edit which began before the merge is turned away.
            version = {"version": table.version + 1} if hasattr(table, "version") else {}
            theirs = update(table).where(table.patient_id == duplicate.id)
            db.connection().execute(theirs.values(patient_id=patient.id, **version))


def _take_details(patient: PatientRow, duplicate: PatientRow, longest_text: int) -> None:
    for name in FILLED_IN:
        if getattr(patient, name) is None:
            setattr(patient, name, getattr(duplicate, name))
    for name in JOINED:
        texts = dict.fromkeys(filter(None, (getattr(patient, name), getattr(duplicate, name))))
        if len(joined := "\n\n".join(texts)) > longest_text:
            raise Conflict(f"Together the {name} would pass {longest_text} characters. Shorten them first.")
        setattr(patient, name, joined or None)
