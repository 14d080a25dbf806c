"""Everything about one patient. No more than one record or one stretch of signal is in memory at a time."""

import json
from pathlib import Path

from sqlalchemy import select

from app.recordings.writers.tables import Table
from app.reports import signal_table
from app.reports.exports import progress_export
from app.reports.handover.archive import Archive, writing
from app.reports.pdf.progress import gather_progress, progress_pdf
from app.reports.progress.items import local_day
from app.reports.progress.overview import progress_of
from app.storage import cpm_traces, patients, signals
from app.storage.custody.belongings import BELONGINGS, Belonging, Ids, record_ids
from app.storage.database import Db
from app.storage.tables.audit import AuditRow
from app.storage.tables.cpm import RunRow
from app.storage.tables.sessions import SessionRow

SECRETS = ("secret_hash",)
README = """\
All that Vastus holds about one patient. This archive is not encrypted.

progress.pdf    The course of treatment, to read.
progress.xlsx   A row for each session and each CPM run.
sessions/       A folder for each session, named by its day and its id. signal.csv has its raw samples.
cpm-runs/       The same for each CPM run. trace.csv has its angles and EMG levels.
records/        Every stored record, as JSON, a file for each kind. patients.json has the patient's details,
                sessions.json the results and notes, and recordings.json each signal's rate and units.
audit.csv       Who has read or changed these records, and when.

Times in the records are in UTC. An empty cell in a signal is a sample that never arrived.
"""


def write_patient(database_url: str, file: Path, patient_id: str) -> None:
    with writing(database_url, file) as (db, archive):
        patient, ids = patients.get(db, patient_id), record_ids(db, patient_id)
        archive.add("README.txt", README.encode())
        archive.add("progress.pdf", progress_pdf(gather_progress(db, patient)))
        archive.add("progress.xlsx", progress_export(progress_of(db, patient), "xlsx"))
        for each in BELONGINGS:
            if each.listed:
                _add_records(db, archive, each, ids)
        for kind, table in (("sessions", SessionRow), ("cpm-runs", RunRow)):
            found = select(table.id, table.started_at, table.recording_id).where(table.patient_id.in_(ids))
            for record_id, started_at, recording_id in db.execute(found.order_by(table.started_at)).all():
                folder = f"{kind}/{local_day(started_at)}-{record_id}"
                if recording_id:
                    _add_signal(db, archive, f"{folder}/signal.csv", recording_id)
                if table is RunRow:
                    points = (point.tolist() for point in cpm_traces.read(db, record_id))
                    archive.add_table(Table(f"{folder}/trace", cpm_traces.Point._fields, points))
        trail = select(AuditRow.__table__).where(AuditRow.patient_id.in_(ids)).order_by(AuditRow.id)
        entries = db.execute(trail.execution_options(yield_per=1000))
        archive.add_table(Table("audit", list(entries.keys()), entries))


def _add_records(db: Db, archive: Archive, belonging: Belonging, ids: Ids) -> None:
    table = belonging.table.__table__
    query = select(*(column for column in table.c if column.name not in SECRETS)).where(belonging.of(ids))
    rows = db.execute(query.order_by(*table.primary_key).execution_options(yield_per=4))
    with archive.member(f"records/{belonging.table.__tablename__}.json") as member:
        member.write(b"[")
        for number, row in enumerate(rows.mappings()):
            text = json.dumps(dict(row), ensure_ascii=False, indent=1, default=lambda time: time.isoformat())
            member.write(f"{',' if number else ''}\n{text}".encode(errors="backslashreplace"))
        member.write(b"\n]\n")


def _add_signal(db: Db, archive: Archive, name: str, recording_id: str) -> None:
    whole = signals.read(db, recording_id, stop=0)
    with archive.member(name) as member:
        member.write(signal_table.heading(whole.layout))
        for start in range(0, whole.samples, signal_table.ROWS_AT_ONCE):
            stop = min(start + signal_table.ROWS_AT_ONCE, whole.samples)
            member.write(signal_table.rows(signals.read(db, recording_id, start, stop), start, stop))
