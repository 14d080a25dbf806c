"""Pages by key rather than by offset: a cursor stays right while rows come and go, and costs the same deep down."""

import json
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, TypeVar

from sqlalchemy import Integer, Select, Text, literal, tuple_
from sqlalchemy.orm import InstrumentedAttribute
from sqlalchemy.types import TypeEngine

from app.errors import VastusError
from app.storage.database import Db
from app.storage.tables.base import UtcTime

FOREIGN_CURSOR = "This cursor is not from this list. Pass `next` as it came, with the same filters."

T = TypeVar("T")
Key = InstrumentedAttribute[Any]


@dataclass(frozen=True)
class Paging:
    limit: int = 100
    cursor: str | None = None


def page(
    db: Db, query: Select[T], keys: Sequence[Key], paging: Paging, *, descending: bool = False
) -> tuple[list[T], str | None]:
    """The rows after the cursor, and the cursor for those after them. Together the keys must be unique."""
    if paging.cursor:
        types = [key.type for key in keys]
        position, after = tuple_(*keys), tuple_(*map(literal, position_in(paging.cursor, types), types))
        query = query.where(position < after if descending else position > after)
    ordered = query.add_columns(*keys).order_by(*(key.desc() if descending else key for key in keys))
    rows = db.execute(ordered.limit(paging.limit + 1)).all()
    cursor = cursor_at(rows[paging.limit - 1][1:]) if len(rows) > paging.limit else None
    return [row[0] for row in rows[: paging.limit]], cursor


def page_of(
    items: Iterable[T], key: Callable[[T], tuple[str, str]], paging: Paging
) -> tuple[list[T], str | None]:
    """The same for a short list that is held in memory. The key must be unique."""
    ordered = sorted(items, key=key)
    if paging.cursor:
        after = tuple(position_in(paging.cursor, (Text(), Text())))
        ordered = [item for item in ordered if key(item) > after]
    shown = ordered[: paging.limit]
    return shown, cursor_at(key(shown[-1])) if len(ordered) > paging.limit else None


def cursor_at(values: Sequence[Any]) -> str:
    return (
        urlsafe_b64encode(json.dumps(list(values), default=datetime.isoformat).encode()).decode().rstrip("=")
    )


def position_in(cursor: str, types: Sequence[TypeEngine[Any]]) -> list[Any]:
    try:
        values = json.loads(urlsafe_b64decode(cursor + "=="))
        return [_typed(value, kind) for value, kind in zip(values, types, strict=True)]
    except (ValueError, TypeError, OverflowError, RecursionError):
        raise VastusError(FOREIGN_CURSOR) from None


def _typed(value: Any, kind: TypeEngine[Any]) -> Any:
    if isinstance(kind, UtcTime):
        return datetime.fromisoformat(value).astimezone(UTC)
    if isinstance(kind, Integer):
        if type(value) is int and 0 <= value < 2**63:
            return value
    elif isinstance(value, str) and b"\0" not in value.encode():
        return value
    raise ValueError(value)
