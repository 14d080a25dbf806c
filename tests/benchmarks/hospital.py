"""A database with a hospital's worth of records, made in bulk. It holds no samples."""

import random
from datetime import timedelta
from uuid import UUID

from sqlalchemy import func, insert, literal, literal_column, select, text

from app.storage.folding import words
from app.storage.patients import search_words
from app.storage.tables.base import now
from app.storage.tables.patients import PatientRow, PatientWordRow
from app.storage.tables.recordings import RecordingRow
from app.storage.tables.sessions import SessionRow
from tests.reports.history import add_patient, add_session

SESSIONS_EACH = 10
LONG_HISTORY = 500
SYLLABLES = "ma ri an so ka le mi ta no ber ch ün é lo da wi ng ya se to".split()  # noqa: SIM905
GOALS = {
    "targets": [
        {"measure": measure, "side": "left", "value": 5} for measure in ("vl_peak_uv", "flexion_deg", "pain")
    ],
    "days_per_week": 3,
}


def fill(database, patient_count):
    """Returns the ids of a patient with `LONG_HISTORY` sessions and of an ordinary one.

    Every session is a copy of one that was analysed. Only those of the long history hold its full result.
    """
    with database.transaction() as db:
        regular = add_patient(db, goals=GOALS)
        model = add_session(db, regular, 0, pain_after=3, load_kg=2)
        columns = {column.name: getattr(model, column.name) for column in SessionRow.__table__.columns}
        copies = [
            columns
            | dict.fromkeys(("id", "recording_id"), f"long-{day}")
            | {"started_at": now() - timedelta(day)}
            for day in range(1, LONG_HISTORY)
        ]
        db.execute(insert(RecordingRow), [{"id": copy["id"], "layout": {}} for copy in copies])
        db.execute(insert(SessionRow), copies)
        ordinary_id = _add_patients(db, patient_count - 1)
        for visit in range(SESSIONS_EACH):  # visit by visit, so that a patient's rows lie apart as they would
            _add_visit(db, columns | {"result": None}, visit, database.is_sqlite)
        if not database.is_sqlite:
            db.execute(text("ANALYZE"))  # as autovacuum soon would
    return regular.id, ordinary_id


def _add_patients(db, count):
    chance, rows, index = random.Random(0), [], []
    for number in range(count):
        family, given = ("".join(chance.choices(SYLLABLES, k=length)).title() for length in (3, 2))
        patient_id, mrn = str(UUID(int=chance.getrandbits(128))), f"H{number:07}"
        rows.append(
            {
                "id": patient_id,
                "mrn": mrn,
                "family_name": family,
                "given_name": given,
                "sort_name": " ".join(words(f"{family} {given}")),
                "version": 1,
                "created_at": now() - timedelta(days=chance.uniform(600, 4000)),
            }
        )
        index += [{"word": word, "patient_id": patient_id} for word in search_words(family, given, mrn)]
    db.connection().execute(insert(PatientRow), rows)
    db.connection().execute(insert(PatientWordRow), index)
    return rows[0]["id"]


def _add_visit(db, columns, visit, is_sqlite):
    new_id, days = PatientRow.id + f"-{visit}", 3 * visit
    if is_sqlite:
        started_at = func.datetime(PatientRow.created_at, f"+{days} days").concat(".000000")
    else:
        started_at = PatientRow.created_at + func.make_interval(0, 0, 0, days)
    own = {"id": new_id, "recording_id": new_id, "patient_id": PatientRow.id}
    own |= dict.fromkeys(("started_at", "ended_at", "updated_at"), started_at)
    types = SessionRow.__table__.columns
    values = {
        name: literal(value, types[name].type) for name, value in columns.items() if value is not None
    } | own
    others = PatientRow.id != columns["patient_id"]
    db.execute(
        insert(RecordingRow).from_select(
            ["id", "layout"], select(new_id, literal_column("'{}'")).where(others)
        )
    )
    db.execute(insert(SessionRow).from_select(list(values), select(*values.values()).where(others)))
