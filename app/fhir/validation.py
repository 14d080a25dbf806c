"""Checks a resource that was sent. We send it back out, so what is accepted here must be valid FHIR.

The models of fhir.resources check the structure. They let pass nulls, empty elements, text for a number,
unknown codes and broken invariants, so those are checked here.
"""

import json
import math
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NoReturn

from fhir.resources.R4B import get_fhir_model_class  # for what we take in, R4B is the same as R4
from pydantic import BaseModel, ValidationError

from app.errors import TooLarge, VastusError
from app.fhir import dates
from app.fhir.refusals import Malformed
from app.storage.tables.base import Json

MAX_ELEMENTS, MAX_DEPTH = 20_000, 30
MAX_IDENTIFIER_LENGTH = 500
_UNFIT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")


def _in_order(period: Json) -> bool:
    return (
        not {"start", "end"} <= period.keys() or dates.span(period["start"])[0] < dates.span(period["end"])[1]
    )


# By data type: the invariants that hospitals' data is likely to break.
INVARIANTS: dict[str, tuple[Callable[[Json], object], str]] = {
    "Attachment": (
        lambda it: "data" not in it or "contentType" in it,
        "has data, and so needs a contentType",
    ),
    "ContactPoint": (lambda it: "value" not in it or "system" in it, "has a value, and so needs a system"),
    "Extension": (
        lambda it: ("extension" in it) != any(key.lstrip("_").startswith("value") for key in it),
        "must have either a value or extensions",
    ),
    "PatientContact": (
        lambda it: it.keys() & {"name", "telecom", "address", "organization"},
        "needs a name, a telecom, an address or an organization",
    ),
    "Period": (_in_order, "ends before it starts"),
    "ServiceRequest": (
        lambda it: "orderDetail" not in it or "code" in it,
        "has orderDetail, and so needs a code",
    ),
}


def checked(kind: str, body: bytes) -> Json:
    """Slow at first use, while the models load: call it off the event loop."""
    try:
        sent = json.loads(body)
    except (ValueError, RecursionError):
        raise Malformed("The body is not valid JSON. Send one FHIR resource as JSON in UTF-8.") from None
    if not isinstance(sent, dict) or sent.get("resourceType") != kind:
        raise Malformed(f"The body must be a resource with the resourceType {kind}.")
    _check_json(sent, kind)
    try:
        model = get_fhir_model_class(kind).model_validate(sent)
    except ValidationError as error:
        first = error.errors()[0]
        place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in first["loc"])
        _refuse(kind + place, f"is not valid: {first['msg'].removeprefix('Value error, ').rstrip('.')[:300]}")
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):  # the models' own failures
        _refuse(kind, "has an element of the wrong type, or contains a resource of an unknown type")
    _check_element(sent, model, kind)
    if any(len(each.get("value", "")) > MAX_IDENTIFIER_LENGTH for each in sent.get("identifier", ())):
        raise VastusError(f"An identifier's value can have {MAX_IDENTIFIER_LENGTH} characters at most.")
    return sent


def _check_json(sent: Json, kind: str) -> None:
    waiting: list[tuple[Any, str, int, bool]] = [(sent, kind, 0, False)]
    for value, path, depth, may_be_null in waiting:
        if len(waiting) > MAX_ELEMENTS or depth > MAX_DEPTH:
            raise TooLarge(
                f"A resource can have {MAX_ELEMENTS:,} elements, nested {MAX_DEPTH} deep, at most."
            )
        if (
            value in ({}, [])
            or (value is None and not may_be_null)
            or (isinstance(value, str) and not value.strip())
        ):
            _refuse(path, "is null or empty. Leave it out instead")
        if isinstance(value, str) and _UNFIT.search(value):
            _refuse(path, "holds a control character")
        if isinstance(value, float) and not math.isfinite(value):
            _refuse(path, "is not a finite number")
        for key, part in value.items() if isinstance(value, dict) else ():
            if isinstance(part, list) and part:
                # A list of strings and the list of their extensions fill each other's gaps with null.
                twin = value.get(key[1:] if key.startswith("_") else f"_{key}")
                filled = {n for n, each in enumerate(twin) if each} if isinstance(twin, list) else set()
                waiting += [
                    (each, f"{path}.{key}[{n}]", depth + 1, n in filled) for n, each in enumerate(part)
                ]
            else:
                waiting.append((part, f"{path}.{key}", depth + 1, False))


def _check_element(sent: Any, model: BaseModel, path: str) -> None:
    kind = type(model)
    if not isinstance(sent, dict) or kind.__name__ == "Resource":
        _refuse(path, "must be an object, and a contained resource must have a resourceType")
    fields = {field.alias: (name, field.json_schema_extra) for name, field in kind.model_fields.items()}
    for key, value in sent.items():
        if key == "resourceType" and "meta" in fields:
            continue
        if key not in fields or key == "fhir_comments":
            _refuse(f"{path}.{key}", "is not an element of FHIR R4")
        if key in ("modifierExtension", "implicitRules"):
            raise VastusError(
                f"{path}.{key} changes the meaning in a way that Vastus does not know. Leave it out."
            )
        name, facts = fields[key]
        read = getattr(model, name)
        if isinstance(value, list) and isinstance(read, list):
            for number, (each, each_read) in enumerate(zip(value, read, strict=True)):
                _check_value(each, each_read, facts, f"{path}.{key}[{number}]")
        else:
            _check_value(value, read, facts, f"{path}.{key}")
    if (invariant := INVARIANTS.get(kind.__name__)) and not invariant[0](sent):
        _refuse(path, invariant[1])


def _check_value(sent: Any, read: Any, facts: Any, path: str) -> None:
    choices = (facts or {}).get("enum_values", [])
    is_closed = choices and choices[-1] not in ("+", "etc.")
    if isinstance(read, BaseModel):
        _check_element(sent, read, path)
    elif _json_type(sent) != _json_type(read):
        _refuse(path, f"must be {_json_type(read)}")
    elif sent is not None and is_closed and sent not in choices:
        _refuse(path, f"must be one of {', '.join(choices)}")
    elif path.endswith((".system", ".url")) and isinstance(sent, str) and len(sent.split()) > 1:
        _refuse(path, "must have no spaces")


def _json_type(value: Any) -> str:
    if isinstance(value, bool):
        return "true or false"
    return "a number" if isinstance(value, int | float | Decimal) else "a string"


def _refuse(path: str, complaint: str) -> NoReturn:
    raise Malformed(f"{path[:200]} {complaint}.")
