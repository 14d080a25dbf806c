"""Which of several servers may write a station's sessions. For PostgreSQL only."""

from collections.abc import Mapping

from sqlalchemy import func, select, text
from sqlalchemy.dialects.postgresql import insert

from app.storage.database import Db
from app.storage.tables.owners import OwnerRow
from app.storage.tables.sessions import IS_UNDER_WAY, SessionRow


def claim(db: Db, station_id: str, from_epoch: int | None = None) -> int | None:
    """The new epoch, once the last owner's writes are through. None if it is no longer at `from_epoch`."""
    _bound_the_lock(db)
    unchanged = None if from_epoch is None else OwnerRow.epoch == from_epoch
    first = insert(OwnerRow).values(station_id=station_id, epoch=1)
    raised = first.on_conflict_do_update(
        index_elements=[OwnerRow.station_id], set_={"epoch": OwnerRow.epoch + 1}, where=unchanged
    )
    return db.scalar(raised.returning(OwnerRow.epoch))


def still_held(db: Db, epochs: Mapping[str, int]) -> set[str]:
    """The stations that are still at these epochs. None can be claimed until this transaction ends."""
    if not epochs:
        return set()
    _bound_the_lock(db)
    query = select(OwnerRow.station_id, OwnerRow.epoch).where(OwnerRow.station_id.in_(epochs))
    rows = db.execute(query.with_for_update(read=True))
    return {station_id for station_id, epoch in rows if epoch == epochs[station_id]}


def with_unfinished_sessions(db: Db) -> dict[str, int]:
    """The epoch of each station with a session that is under way or awaits it: 0 if it was never claimed."""
    epoch = func.coalesce(OwnerRow.epoch, 0)
    query = select(SessionRow.station_id, epoch).outerjoin(
        OwnerRow, OwnerRow.station_id == SessionRow.station_id
    )
    rows = db.execute(query.where(IS_UNDER_WAY).union(query.where(SessionRow.awaited_until >= 0)))
    return {station_id: at for station_id, at in rows if station_id}


def _bound_the_lock(db: Db) -> None:
    """A server that freezes in mid-transaction must not hold its stations for good."""
    db.execute(text("SET LOCAL idle_in_transaction_session_timeout = '15s'"))
