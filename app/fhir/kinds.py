"""How a type of resource is drawn from our tables. Reading, searching and /metadata all follow from this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sqlalchemy import Integer, false, select, true

from app.errors import NotFound
from app.fhir.parameters import Condition, Context, Parameter, dated
from app.storage.tables.base import Json


@dataclass(frozen=True)
class Source:
    """Rows of one table, each of which gives one resource. Its id is the row's, then `suffix`."""

    table: Any
    id: Any
    updated_at: Any
    build: Callable[[Context, Any], Json]
    filters: Mapping[str, Parameter]
    sorted_by: Mapping[str, Any] = field(default_factory=dict)
    where: Condition = field(default_factory=true)
    suffix: str = ""

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        common = {"_id": Parameter("token", {"": lambda _, value: self.has_id(value)})}
        if self.updated_at is not None:
            common["_lastUpdated"] = dated(self.updated_at)
        return common | dict(self.filters)

    @cached_property
    def sort_keys(self) -> dict[str, Any]:
        updated = {} if self.updated_at is None else {"_lastUpdated": self.updated_at}
        return {"_id": self.id} | updated | dict(self.sorted_by)

    def has_id(self, resource_id: str) -> Condition:
        row_id: str | int = resource_id.removesuffix(self.suffix)
        if not resource_id.endswith(self.suffix):
            return false()
        if isinstance(self.id.type, Integer):
            if not (resource_id.isascii() and resource_id.isdecimal() and len(resource_id) < 19):
                return false()
            row_id = int(resource_id)
        found: Condition = self.id == row_id
        return found


@dataclass(frozen=True)
class Kind:
    """All its sources have the same parameters and sort keys. `save` stores one that was sent, and gives its id."""

    name: str
    description: str
    sources: Sequence[Source]
    default_sort: str
    save: Callable[[Context, Json, str | None], str] | None = None

    @property
    def is_personal(self) -> bool:
        return self.name == "Patient" or "patient" in self.parameters

    @property
    def parameters(self) -> dict[str, Parameter]:
        return self.sources[0].parameters

    @property
    def sort_keys(self) -> list[str]:
        return list(self.sources[0].sort_keys)

    def read(self, context: Context, resource_id: str) -> Json:
        for source in self.sources:
            if resource_id.endswith(source.suffix):
                query = select(source.table).where(source.where, source.has_id(resource_id))
                if row := context.db.scalar(query):
                    return source.build(context, row)
        raise NotFound(f"There is no {self.name} with this id.")
