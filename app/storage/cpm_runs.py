"""CPM runs: finding them, following their progress and ending them."""

from collections.abc import Collection
from datetime import datetime, timedelta

from sqlalchemy import Select, select

from app.errors import NotFound
from app.storage import outbox
from app.storage.database import Db
from app.storage.paging import Paging, page
from app.storage.tables.base import now
from app.storage.tables.cpm import RunRow, RunStatus
from app.therapy.program import Side
from app.wire.cpm_faults import Fault
from app.wire.cpm_link import Progress

# A server touches each of its runs every second, so one that lies untouched for this long has no server.
ABANDONED_AFTER = timedelta(seconds=15)
ABANDONED = "The server ended during the run. The machine stops by itself when that happens."


def get(db: Db, run_id: str) -> RunRow:
    if run := db.get(RunRow, run_id):
        return run
    raise NotFound("There is no CPM run with this id.")


def listed(
    db: Db,
    paging: Paging,
    *,
    patient_id: str | None = None,
    station_id: str | None = None,
    side: Side | None = None,
) -> tuple[list[RunRow], str | None]:
    """Newest first. A start that the station refused is in the log, and is not a run."""
    query = _accepted(patient_id=patient_id, station_id=station_id, side=side)
    return page(db, query, (RunRow.started_at, RunRow.id), paging, descending=True)


def finished(db: Db, patient_id: str, side: Side | None = None) -> list[RunRow]:
    """A patient's runs that have ended, oldest first."""
    query = _accepted(patient_id=patient_id, side=side).where(RunRow.status != "running")
    return list(db.scalars(query.order_by(RunRow.started_at, RunRow.id)))


def advance(run: RunRow, progress: Progress) -> None:
    """A report that is older than what is known changes nothing."""
    run.updated_at = now()
    if progress.elapsed_s >= run.elapsed_s:
        run.cycles, run.elapsed_s = progress.cycles, progress.elapsed_s
        run.reached_min_deg, run.reached_max_deg = progress.reached_min_deg, progress.reached_max_deg


def end(
    db: Db,
    run: RunRow,
    status: RunStatus,
    reason: str | None = None,
    *,
    fault: Fault | None = None,
    at: datetime | None = None,
    announce: bool = True,
) -> None:
    """The one way for a run to end.

    `interrupted` is the server's own conclusion when it loses the station. The station's account replaces it
    if that comes later. Every other ending is final.
    """
    if run.status not in ("running", "interrupted") or run.status == status:
        return
    is_first = run.status == "running"
    run.status, run.end_reason, run.fault = status, reason, fault
    run.ended_at = max(at or now(), run.started_at)
    db.flush()
    if announce and not (is_first and status == "refused"):
        outbox.announce_run(db, "cpm_run.ended" if is_first else "cpm_run.revised", run)


def end_abandoned(db: Db, own_ids: Collection[str]) -> None:
    query = select(RunRow).where(RunRow.status == "running", RunRow.updated_at < now() - ABANDONED_AFTER)
    for run in db.scalars(query.where(RunRow.id.not_in(own_ids))).all():
        end(db, run, "interrupted", ABANDONED, at=run.updated_at)


def _accepted(**wanted: str | None) -> Select[RunRow]:
    query = select(RunRow).where(RunRow.status != "refused")
    return query.filter_by(**{name: value for name, value in wanted.items() if value})
