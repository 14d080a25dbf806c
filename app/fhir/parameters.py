"""FHIR's kinds of search parameter, each as a way to turn one value into an SQL condition."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, and_, false, or_, true

from app.fhir import dates
from app.fhir.codes import Code
from app.fhir.refusals import Malformed
from app.storage.database import Db

Condition = ColumnElement[bool]

PREFIXES = ("eq", "ne", "gt", "lt", "ge", "le", "sa", "eb")


@dataclass(frozen=True)
class Context:
    """`base` is this server's address up to /fhir. `mrn_system` is the hospital's, if it is set."""

    db: Db
    base: str
    mrn_system: str | None


Match = Callable[[Context, str], Condition]


@dataclass(frozen=True)
class Parameter:
    """`matches` is by what may follow the parameter's name: nothing, or such as `:exact` or `.identifier`."""

    type: Literal["token", "reference", "date", "string", "uri"]
    matches: Mapping[str, Match]


class Token(NamedTuple):
    """A system of None is any system, and an empty one is none. An empty code is any code."""

    system: str | None
    code: str

    @classmethod
    def of(cls, value: str) -> "Token":
        *system, code = map(unescaped, split(value, "|"))
        if len(system) > 1 or not (code or any(system)):
            raise Malformed("A token is written as `code`, `system|code`, `|code` or `system|`.")
        return cls(system[0] if system else None, code)

    def finds(self, code: Code) -> bool:
        return self.system in (None, code.system) and self.code in ("", code.code)

    def in_columns(self, system: Any, code: Any) -> Condition:
        return and_(
            true() if self.system is None else system == self.system if self.system else system.is_(None),
            code == self.code if self.code else true(),
        )


def split(value: str, separator: str) -> list[str]:
    """At each separator that has no backslash before it. The backslashes stay."""
    parts = [""]
    for piece in re.findall(r"\\.|.", value, re.DOTALL):
        if piece == separator:
            parts.append("")
        else:
            parts[-1] += piece
    return parts


def unescaped(value: str) -> str:
    return re.sub(r"\\([\\,|$])", r"\1", value)


def token(match: Callable[[Context, Token], Condition]) -> Parameter:
    return Parameter("token", {"": lambda context, value: match(context, Token.of(value))})


def coded(conditions: Mapping[Code, Condition]) -> Parameter:
    """For an element with a few fixed codes, each of which a row has under its condition."""

    def match(_: Context, value: str) -> Condition:
        wanted = Token.of(value)
        return or_(false(), *(condition for code, condition in conditions.items() if wanted.finds(code)))

    return Parameter("token", {"": match})


def always(*codes: Code) -> Parameter:
    return coded(dict.fromkeys(codes, true()))


def code_in(system: str, column: Any) -> Parameter:
    def match(_: Context, wanted: Token) -> Condition:
        if wanted.system not in (None, system):
            return false()
        found: Condition = column == wanted.code if wanted.code else column.is_not(None)
        return found

    return token(match)


def id_in(context: Context, kind: str, value: str) -> str | None:
    """From `ID`, `Kind/ID` or this server's full address for it. None if it names something else."""
    found = re.fullmatch(
        rf"(?:{kind}/)?([A-Za-z0-9.-]+)(/_history/[^/]+)?", value.removeprefix(f"{context.base}/")
    )
    return found[1] if found else None


def refers_to(kind: str, column: Any) -> Parameter:
    """A column of None is for rows that never refer to one."""

    def match(context: Context, value: str) -> Condition:
        wanted = id_in(context, kind, value)
        found: Condition = column == wanted if wanted and column is not None else false()
        return found

    return Parameter("reference", {"": match, f":{kind}": match})


def dated(first: Any, last: Any = None, bounds: Callable[[str], tuple[Any, Any]] = dates.span) -> Parameter:
    """For a moment, or for a period from `first` to `last`."""
    last = first if last is None else last

    def match(_: Context, value: str) -> Condition:
        prefix = value[:2] if value[:2].isalpha() else ""
        if prefix and prefix not in PREFIXES:
            raise Malformed(f"A date's prefix is one of {', '.join(PREFIXES)}.")
        start, after = bounds(value.removeprefix(prefix))
        within = and_(first >= start, first < after, last < after)
        by_prefix: dict[str, Condition] = {
            "ne": ~within,
            "gt": last >= after,
            "lt": first < start,
            "ge": last >= start,
            "le": first < after,
            "sa": first >= after,
            "eb": last < start,
        }
        return by_prefix.get(prefix, within)

    return Parameter("date", {"": match})
