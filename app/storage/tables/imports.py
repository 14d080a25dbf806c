from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import BYTE_ORDERED, Table


class ImportRow(Table):
    """Which file an imported session came from, so that the file is known when it comes again."""

    __tablename__ = "imports"

    session_id: Mapped[str] = mapped_column(
        BYTE_ORDERED, ForeignKey("sessions.id", ondelete="CASCADE"), primary_key=True
    )
    fingerprint: Mapped[str] = mapped_column(BYTE_ORDERED, index=True)
