"""Every command to a machine and every event from it: who, when and with what outcome."""

from collections.abc import Iterable
from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field, field_validator
from sqlalchemy import select

from app.storage.database import Db
from app.storage.paging import Paging, page
from app.storage.tables.base import new_id, now
from app.storage.tables.cpm import LogKind, LogOutcome, LogRow
from app.wire.cpm_faults import Fault


class CpmLogEntry(BaseModel):
    model_config = ConfigDict(from_attributes=True, json_schema_serialization_defaults_required=True)

    id: str = Field(default_factory=new_id)
    at: datetime = Field(default_factory=now)
    station_id: str
    run_id: str | None = None
    patient_id: str | None = None
    kind: LogKind
    actor: str = Field(description="The user or token that gave the command, else `station` or `server`.")
    outcome: LogOutcome | None = Field(None, description="Null for an event.")
    fault: Fault | None = None
    detail: str | None = None
    angle_deg: float | None = None

    def settled(self, outcome: LogOutcome, reason: str | None = None) -> "CpmLogEntry":
        detail = " ".join(filter(None, (self.detail, reason))) or None
        return CpmLogEntry(**dict(self) | {"outcome": outcome, "detail": detail})

    @field_validator("actor", "detail")
    @classmethod
    def _storable(cls, text: str | None) -> str | None:
        """One entry that the database turned away would hold up all that follow it."""
        return text and text.encode(errors="replace").decode().replace("\0", "?")


def add(db: Db, entries: Iterable[CpmLogEntry]) -> None:
    """An entry that is there already is brought up to date, so a retry is safe."""
    for entry in entries:
        db.merge(LogRow(**entry.model_dump()))


def listed(db: Db, paging: Paging, **wanted: str) -> tuple[list[LogRow], str | None]:
    """Newest first, of one `station_id` or one `run_id`."""
    return page(db, select(LogRow).filter_by(**wanted), (LogRow.at, LogRow.id), paging, descending=True)
