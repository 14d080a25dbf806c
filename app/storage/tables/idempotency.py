from sqlalchemy.orm import Mapped

from app.storage.tables.base import CreatedAt, Id, Table


class IdempotencyRow(Table):
    """The id that an `Idempotency-Key` led to, and a hash of the request that first used it."""

    __tablename__ = "idempotency_keys"

    id: Mapped[Id]
    request_hash: Mapped[str]
    created_at: Mapped[CreatedAt]
