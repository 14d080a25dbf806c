"""Every table that holds something of a patient. Export, erasure and merging all go by this list."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, CompoundSelect, Select, or_, select, union_all

from app.storage.database import Db
from app.storage.tables.accounts import CredentialRow
from app.storage.tables.base import Table
from app.storage.tables.cpm import CalibrationRow, LogRow, PrescriptionRow, RunRow, TraceRow
from app.storage.tables.hospital import FhirPatientRow, FhirTermRow, OrderIdentifierRow, OrderRow
from app.storage.tables.idempotency import IdempotencyRow
from app.storage.tables.imports import ImportRow
from app.storage.tables.patients import PatientRow, PatientWordRow
from app.storage.tables.recordings import ChunkRow, RecordingRow
from app.storage.tables.sessions import AnalysisRow, MarkerRow, SessionRow
from app.storage.tables.webhooks import DeliveryRow

Ids = Sequence[str]


@dataclass(frozen=True)
class Belonging:
    """`of` picks the rows of the patients with these ids.

    A merge gives the rows that `move` to the surviving patient. The others follow their parent row, or describe
    the duplicate itself and stay with it. What is not `listed` is an index, or is exported in another form.
    """

    table: type[Table]
    of: Callable[[Ids], ColumnElement[bool]]
    moves: bool = False
    listed: bool = True


def record_ids(db: Db, patient_id: str) -> list[str]:
    """The patient's own id, then those of the duplicates that were merged into it."""
    return [patient_id, *db.scalars(select(PatientRow.id).where(PatientRow.merged_into == patient_id))]


def recording_ids(ids: Ids) -> CompoundSelect[Any]:
    return union_all(*(select(t.recording_id).where(t.patient_id.in_(ids)) for t in (SessionRow, RunRow)))


def _ids_in(table: Any, ids: Ids) -> Select[str]:
    if hasattr(table, "patient_id"):
        return select(table.id).where(table.patient_id.in_(ids))
    return select(table.id).where(table.session_id.in_(_ids_in(SessionRow, ids)))


def _own(table: Any, **traits: bool) -> Belonging:
    return Belonging(table, table.patient_id.in_, **traits)


def _under(parent: Any, column: Any, **traits: bool) -> Belonging:
    return Belonging(column.class_, lambda ids: column.in_(_ids_in(parent, ids)), **traits)


def _requests(ids: Ids) -> ColumnElement[bool]:
    """The hash of a request would confirm a guess at the name or the note that it held."""
    made = (SessionRow, MarkerRow, AnalysisRow, RunRow, CalibrationRow, CredentialRow, OrderRow)
    return or_(IdempotencyRow.id.in_(ids), *(IdempotencyRow.id.in_(_ids_in(table, ids)) for table in made))


# A table comes before those through which its rows are found.
BELONGINGS = (
    Belonging(IdempotencyRow, _requests, listed=False),
    Belonging(ChunkRow, lambda ids: ChunkRow.recording_id.in_(recording_ids(ids)), listed=False),
    Belonging(RecordingRow, lambda ids: RecordingRow.id.in_(recording_ids(ids))),
    _under(SessionRow, MarkerRow.session_id),
    _under(SessionRow, AnalysisRow.session_id),
    _under(SessionRow, ImportRow.session_id),
    _own(SessionRow, moves=True),
    _under(RunRow, TraceRow.run_id, listed=False),
    Belonging(
        LogRow, lambda ids: LogRow.patient_id.in_(ids) | LogRow.run_id.in_(_ids_in(RunRow, ids)), moves=True
    ),
    _own(RunRow, moves=True),
    _own(CalibrationRow, moves=True),
    _own(PrescriptionRow, moves=True),
    _under(OrderRow, OrderIdentifierRow.order_id, listed=False),
    _own(OrderRow, moves=True),
    _own(DeliveryRow, moves=True),
    _own(FhirPatientRow),
    _own(FhirTermRow, listed=False),
    _own(CredentialRow),
    _own(PatientWordRow, listed=False),
    Belonging(PatientRow, PatientRow.id.in_),
)
