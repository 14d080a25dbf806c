from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import CreatedAt, Id, Json, Table, UpdatedAt


class ProgramRow(Table):
    __tablename__ = "programs"

    id: Mapped[Id]
    program: Mapped[Json]
    archived: Mapped[bool] = mapped_column(default=False)
    version: Mapped[int] = mapped_column()
    created_at: Mapped[CreatedAt]
    updated_at: Mapped[UpdatedAt]

    __mapper_args__ = {"version_id_col": version}  # noqa: RUF012
