from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import BYTE_ORDERED, Table


class OwnerRow(Table):
    """With several servers: each that takes a station over raises its epoch, and so shuts out the last one."""

    __tablename__ = "station_owners"

    station_id: Mapped[str] = mapped_column(BYTE_ORDERED, ForeignKey("stations.id"), primary_key=True)
    epoch: Mapped[int]
