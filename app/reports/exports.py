"""A stored session, and a patient's progress, as files for other programs. Both are heavy."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from io import BytesIO
from typing import Literal

from app.emg.result import Result
from app.errors import Conflict
from app.recordings.recording import Channel
from app.recordings.writers import ExportFormat, session_file
from app.recordings.writers.session import Event, SessionExport
from app.recordings.writers.tables import Cell, Table, write_csv, write_workbook
from app.reports.progress.items import CpmItem, ProgressItem, local_time
from app.reports.progress.overview import Progress
from app.storage import patients, sessions, signals
from app.storage.database import Db
from app.storage.plans import result_of
from app.storage.signals import StoredSignal
from app.storage.tables.sessions import SessionRow

TableFormat = Literal["csv", "xlsx"]
SESSION_COLUMNS = (
    *(
        "session_id",
        "started_at",
        "days_since_surgery",
        "side",
        "program_name",
        "status",
        "origin",
        "load_kg",
    ),
    *("pain_before", "pain_after", "rounds", "trusted_rounds", "score", "left_out"),
)
POINT_COLUMNS = (
    *(
        "series",
        "unit",
        "vl_mean",
        "vl_min",
        "vl_max",
        "vl_percent_of_reference",
        "vm_mean",
        "vm_min",
        "vm_max",
    ),
    *("vm_percent_of_reference", "vm_vl_ratio", "balance_percent", "hold_s", "hold_level"),
)


@dataclass(frozen=True)
class StoredSession:
    stored: StoredSignal
    result: Result
    started_at: datetime
    about: dict[str, Cell]
    markers: Sequence[Event]


def gather_export(db: Db, session: SessionRow) -> StoredSession:
    sessions.require_ended(session)
    if not (result := result_of(session)):
        raise Conflict("This session has no signal that could be exported.")
    about: dict[str, Cell] = {"session_id": session.id, "mrn": patients.get(db, session.patient_id).mrn}
    about |= {"program": session.program["name"]}
    about |= {name: getattr(session, name) for name in ("side", "status", "device", "load_kg", "notes")}
    markers = [Event(max(marker.at_s, 0), None, marker.text) for marker in sessions.markers(db, session.id)]
    return StoredSession(signals.read(db, session.recording_id), result, session.started_at, about, markers)


def session_export(session: StoredSession, format: ExportFormat) -> bytes:
    values = session.stored.values()
    others = [
        Channel(channel.name, values[:, column], channel.unit)
        for column, channel in enumerate(session.stored.layout.channels)
        if channel.role not in ("vl", "vm", "angle")
    ]
    signal, started_at = session.stored.signal(values), local_time(session.started_at)
    export = SessionExport(signal, session.result, others, started_at, session.about, session.markers)
    return session_file(export, format)


def progress_export(progress: Progress, format: TableFormat) -> bytes:
    """A row for each session, with amplitudes in its series' unit. A workbook also has the CPM runs."""
    headings = (*SESSION_COLUMNS, "min_deg", "max_deg", "quality_warnings", *POINT_COLUMNS)
    table, file = Table("Sessions", headings, [row_of(item, progress) for item in progress.items]), BytesIO()
    if format == "csv":
        write_csv(table, file)
    else:
        runs = [list(dict(run).values()) for run in progress.cpm_runs]
        write_workbook([table, Table("CPM runs", list(CpmItem.model_fields), runs)], file)
    return file.getvalue()


def row_of(item: ProgressItem, progress: Progress) -> list[Cell]:
    motion = item.range_of_motion
    row: list[Cell] = [getattr(item, name) for name in SESSION_COLUMNS]
    row += [motion.min_deg, motion.max_deg] if motion else [None, None]
    row.append(" ".join(item.quality_warnings))
    if not (point := item.point):
        return row + [None] * len(POINT_COLUMNS)
    number, series = next((n, each) for n, each in enumerate(progress.series, 1) if each.key == point.series)
    row += [f"{number}: {series.label}", series.unit]
    for spread in (point.vl, point.vm):
        row += [spread.mean, spread.min, spread.max, spread.percent_of_reference]
    return [*row, point.vm_vl_ratio, point.balance_percent, point.hold_s, point.hold_level]
