from sqlalchemy import func, select, update

from app.errors import Conflict, NotFound
from app.storage.database import Db
from app.storage.tables.base import now
from app.storage.tables.stations import StationRow


def get(db: Db, station_id: str) -> StationRow:
    if station := db.get(StationRow, station_id):
        return station
    raise NotFound("There is no station with this id.")


def named(db: Db, name: str) -> StationRow | None:
    return db.scalar(select(StationRow).where(StationRow.name == name))


def rename(db: Db, station_id: str, name: str) -> StationRow:
    if (holder := named(db, name)) and holder.id != station_id:
        raise Conflict(f"There is, or was, another station called {name}. Choose another name.")
    station = get(db, station_id)
    station.name = name
    return station


def try_writing(db: Db) -> None:
    """A harmless write that reaches the disk, to learn whether the database takes writes again."""
    first = select(func.min(StationRow.id)).scalar_subquery()
    db.execute(update(StationRow).where(StationRow.id == first).values(updated_at=now()))


def get_or_create(db: Db, name: str) -> StationRow:
    station = named(db, name) or StationRow(name=name)
    station.archived = False
    db.add(station)
    db.flush()
    return station
