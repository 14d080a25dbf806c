from sqlalchemy import select

from app.errors import NotFound
from app.storage.database import Db
from app.storage.tables.stations import StationRow


def get(db: Db, station_id: str) -> StationRow:
    if station := db.get(StationRow, station_id):
        return station
    raise NotFound("There is no station with this id.")


def named(db: Db, name: str) -> StationRow | None:
    return db.scalar(select(StationRow).where(StationRow.name == name))


def get_or_create(db: Db, name: str) -> StationRow:
    station = named(db, name) or StationRow(name=name)
    station.archived = False
    db.add(station)
    db.flush()
    return station
