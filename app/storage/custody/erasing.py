"""Erasure: all of a patient goes in one transaction, and only ids stay, on the audit trail."""

from contextlib import suppress

from sqlalchemy import delete

from app.errors import Conflict, Unavailable
from app.storage import audit, patients
from app.storage.credentials import Identity
from app.storage.custody.belongings import BELONGINGS, record_ids, recording_ids
from app.storage.custody.holding import hold, require_at_rest
from app.storage.database import Database, Db, plain_errors
from app.storage.tables.recordings import RecordingRow

IDS_AT_ONCE = 500
READERS_AWAITED_MS = 1000


def erase(db: Db, patient_id: str, mrn: str, who: Identity) -> None:
    """With the duplicates that were merged into the patient. `mrn` confirms who is meant."""
    hold(db, [patient_id])
    patient = patients.get(db, patient_id)
    patients.require_unmerged(patient)
    if mrn != patient.mrn:
        raise Conflict("This is not the patient's record number, so nothing was erased.")
    require_at_rest(db, ids := record_ids(db, patient_id))
    # Recordings are found through the sessions and runs, but cannot go while those refer to them.
    recordings = list(db.scalars(recording_ids(ids)))
    connection = db.connection()
    for each in BELONGINGS:
        if each.table is not RecordingRow:
            connection.execute(delete(each.table).where(each.of(ids)))
    for first in range(0, len(recordings), IDS_AT_ONCE):
        connection.execute(delete(RecordingRow).where(RecordingRow.id.in_(recordings[first:][:IDS_AT_ONCE])))
    for erased in ids:
        audit.record(db, who, "delete", "patient: erased", erased)


def wipe_journal(database: Database) -> None:
    """SQLite zeroes what is deleted, but older copies stay in its write-ahead log until that is emptied.

    A long reader, such as a backup, prevents it. The log is then overwritten in ordinary use.
    """
    if database.is_sqlite:
        with suppress(Unavailable), plain_errors(), database.engine.connect() as connection:
            connection.detach()  # it is closed afterwards, and its short patience goes with it
            connection.exec_driver_sql(f"PRAGMA busy_timeout = {READERS_AWAITED_MS}")
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").close()
