from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import BYTE_ORDERED, CreatedAt, Id, Table, UpdatedAt


class StationRow(Table):
    __tablename__ = "stations"

    id: Mapped[Id]
    name: Mapped[str] = mapped_column(BYTE_ORDERED, unique=True)
    archived: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[CreatedAt]
    updated_at: Mapped[UpdatedAt]
