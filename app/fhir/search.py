"""Runs a search. Each source is asked along its own index for one page, and the pages are merged."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any
from urllib.parse import urlencode

from sqlalchemy import False_, Integer, and_, false, func, or_, select, true

from app.fhir.elements import instant
from app.fhir.kinds import Kind, Source
from app.fhir.parameters import Condition, Context
from app.fhir.queries import CURSOR, Pairs, Query, SortKey
from app.storage.paging import cursor_at, position_in
from app.storage.tables.base import Json, new_id, now

MAX_COUNTED = 10_000  # beyond this, a total is given only when it is asked for

# A resource's place in the order: its sort keys, which hold its row's id, then the number of its source.
Position = tuple[Any, ...]


@dataclass(frozen=True)
class Found:
    resources: list[Json]
    total: int | None
    cursor: str | None


def search(context: Context, kind: Kind, query: Query) -> Found:
    conditions = {
        number: condition
        for number, source in enumerate(kind.sources)
        if not isinstance(condition := query.condition(context, source), False_)
    }
    positions = _positions(context, kind, query, conditions) if query.count else []
    shown, more = positions[: query.count], len(positions) > query.count
    if query.total == "none":
        total = None
    elif query.count and not more and not query.cursor:
        total = len(shown)
    else:
        total = _counted(context, kind, conditions, None if query.total == "accurate" else MAX_COUNTED)
    return Found(_built(context, kind, query.sort, shown), total, cursor_at(shown[-1]) if more else None)


def bundle(base: str, kind: Kind, pairs: Pairs, found: Found) -> Json:
    def link(relation: str, parameters: Pairs) -> Json:
        return {"relation": relation, "url": f"{base}/{kind.name}?{urlencode(parameters)}".removesuffix("?")}

    links = [link("self", pairs)]
    if found.cursor:
        links.append(link("next", [*(pair for pair in pairs if pair[0] != CURSOR), (CURSOR, found.cursor)]))
    entries = [
        {"fullUrl": f"{base}/{kind.name}/{each['id']}", "resource": each, "search": {"mode": "match"}}
        for each in found.resources
    ]
    head = {"resourceType": "Bundle", "id": new_id(), "type": "searchset", "timestamp": instant(now())}
    parts = head | {"total": found.total, "link": links, "entry": entries or None}
    return {name: part for name, part in parts.items() if part is not None}


def _positions(
    context: Context, kind: Kind, query: Query, conditions: dict[int, Condition]
) -> list[Position]:
    """One more than a page, if there is more."""
    types = [kind.sources[0].sort_keys[key.name].type for key in query.sort]
    after = position_in(query.cursor, [*types, Integer()]) if query.cursor else None
    found: list[Position] = []
    for number, condition in conditions.items():
        columns = [kind.sources[number].sort_keys[key.name] for key in query.sort]
        order = [
            column.desc() if key.descending else column
            for column, key in zip(columns, query.sort, strict=True)
        ]
        rows = select(*columns).where(condition).order_by(*order).limit(query.count + 1)
        if after:
            rows = rows.where(_beyond(columns, query.sort, after[:-1], or_at=number > after[-1]))
        found += [(*row, number) for row in context.db.execute(rows)]
    if len(conditions) > 1:
        for place in reversed(range(len(query.sort))):
            found.sort(key=itemgetter(place), reverse=query.sort[place].descending)
    return found


def _beyond(
    columns: Sequence[Any], sort: Sequence[SortKey], values: Sequence[Any], *, or_at: bool
) -> Condition:
    """Each key is first bounded by itself, so that an index on the first can be used."""
    condition: Condition = true() if or_at else false()
    for column, key, value in reversed(list(zip(columns, sort, values, strict=True))):
        reached, passed = (
            (column <= value, column < value) if key.descending else (column >= value, column > value)
        )
        condition = and_(reached, or_(passed, condition))
    return condition


def _counted(
    context: Context, kind: Kind, conditions: dict[int, Condition], at_most: int | None
) -> int | None:
    total = 0
    for number, condition in conditions.items():
        rows = select(kind.sources[number].id).where(condition).limit(at_most and at_most - total + 1)
        total += context.db.scalars(select(func.count()).select_from(rows.subquery())).one()
        if at_most and total > at_most:
            return None
    return total


def _built(context: Context, kind: Kind, sort: Sequence[SortKey], positions: list[Position]) -> list[Json]:
    place = [key.name for key in sort].index("_id")
    wanted: list[tuple[Source, Any]] = [(kind.sources[each[-1]], each[place]) for each in positions]
    rows = {}
    for table, source in {source.table: source for source, _ in wanted}.items():
        ids = {row_id for other, row_id in wanted if other.table is table}
        for row_id, row in context.db.execute(select(source.id, table).where(source.id.in_(ids))):
            rows[table, row_id] = row
    # A row may have been erased between the two queries.
    return [
        source.build(context, row) for source, row_id in wanted if (row := rows.get((source.table, row_id)))
    ]
