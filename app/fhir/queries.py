"""A search's parameters, read strictly: a misspelt `patient` that was ignored would return everyone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from sqlalchemy import and_, or_

from app.fhir.kinds import Kind, Source
from app.fhir.parameters import Condition, Context, split
from app.fhir.refusals import Malformed

Pairs = Sequence[tuple[str, str]]

DEFAULT_COUNT, MAX_COUNT = 50, 1000
MAX_VALUES, MAX_VALUE_LENGTH = 200, 1100
CURSOR = "_cursor"
# These shape the answer and filter nothing. A server may send more than `_elements` and `_summary` ask for.
CONTROLS = (
    "_count",
    "_sort",
    "_total",
    "_totalMethod",
    "_summary",
    "_elements",
    "_format",
    "_pretty",
    CURSOR,
)


class Filter(NamedTuple):
    """Any of `values` may match."""

    name: str
    modifier: str
    values: list[str]


class SortKey(NamedTuple):
    name: str
    descending: bool


@dataclass(frozen=True)
class Query:
    filters: list[Filter]
    sort: list[SortKey]
    count: int
    total: str | None
    cursor: str | None

    @classmethod
    def of(cls, kind: Kind, pairs: Pairs) -> Self:
        controls = {name: value for name, value in pairs if name in CONTROLS}
        filters = [_filter(kind, name, value) for name, value in pairs if name not in CONTROLS]
        if sum(len(each.values) for each in filters) > MAX_VALUES:
            raise Malformed(f"A search can have {MAX_VALUES} values at most. Split it up.")
        count = controls.get("_count", str(DEFAULT_COUNT))
        if not re.fullmatch(r"[0-9]{1,10}", count):
            raise Malformed(f"_count must be a whole number. A page holds {MAX_COUNT} at most.")
        if (total := controls.get("_total")) not in (None, "none", "estimate", "accurate"):
            raise Malformed("_total must be none, estimate or accurate.")
        wanted = 0 if controls.get("_summary") == "count" else min(int(count), MAX_COUNT)
        # A client that polls for changes gets them in their order, which is also the order of their index.
        usual = "_lastUpdated" if any(each.name == "_lastUpdated" for each in filters) else kind.default_sort
        sort = ",".join(value for name, value in pairs if name == "_sort") or usual
        return cls(filters, _sort(kind, sort), wanted, total if wanted else "accurate", controls.get(CURSOR))

    def condition(self, context: Context, source: Source) -> Condition:
        def matching(each: Filter) -> Condition:
            match = source.parameters[each.name].matches[each.modifier]
            return or_(*(match(context, value) for value in each.values))

        return and_(source.where, *map(matching, self.filters))


def _filter(kind: Kind, written: str, value: str) -> Filter:
    name = re.split(r"[:.]", written)[0]
    modifier = written.removeprefix(name)
    if not (parameter := kind.parameters.get(name)):
        raise Malformed(
            f"{kind.name} has no search parameter `{name[:50]}`. It has {', '.join(kind.parameters)}."
        )
    if modifier not in parameter.matches:
        forms = ", ".join(name + each for each in parameter.matches)
        raise Malformed(f"`{written[:50]}` is not served. The forms of this parameter are: {forms}.")
    if "\0" in value:
        raise Malformed(f"`{name}` holds a NUL character, which no id or name has.")
    values = split(value, ",")
    if not all(each.strip() and len(each) <= MAX_VALUE_LENGTH for each in values):
        raise Malformed(f"Each value of `{name}` must have from 1 to {MAX_VALUE_LENGTH} characters.")
    return Filter(name, modifier, values)


def _sort(kind: Kind, written: str) -> list[SortKey]:
    keys = {
        name: SortKey(name, each != name) for each in written.split(",") for name in [each.removeprefix("-")]
    }
    if not keys.keys() <= set(kind.sort_keys):
        raise Malformed(
            f"{kind.name} can be sorted by {', '.join(kind.sort_keys)}. A minus sign reverses one."
        )
    ordered = list(keys.values())
    return ordered if "_id" in keys else [*ordered, SortKey("_id", ordered[-1].descending)]
