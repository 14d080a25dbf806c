"""FHIR's data types. Build with None for what is unknown, and pass the whole resource through `pruned`."""

from datetime import UTC, datetime
from typing import Any

from app.fhir import codes
from app.fhir.codes import Code
from app.storage.tables.base import Json
from app.therapy.program import Side

UCUM_UNITS = {"V", "mV", "uV", "deg", "%", "s", "1", "{score}"}
UNIT_WORDS = {"{score}": "score"}
_CONTROL = {code: " " for code in range(32) if chr(code) not in "\t\r\n"}


def pruned(value: Any) -> Any:
    """FHIR has no null, no empty string, array or object, and no control characters."""
    if isinstance(value, dict):
        return {key: kept for key, each in value.items() if (kept := pruned(each)) is not None} or None
    if isinstance(value, list):
        return [kept for each in value if (kept := pruned(each)) is not None] or None
    if isinstance(value, str):
        return value.translate(_CONTROL).strip() or None
    return value


def resource(
    kind: str, resource_id: str, updated_at: datetime | None, /, *, demo: bool = False, **more: Any
) -> Json:
    meta = {"lastUpdated": instant(updated_at), "security": [coding(codes.TEST_DATA)] if demo else None}
    built: Json = pruned({"resourceType": kind, "id": resource_id, "meta": meta, **more})
    return built


def stamped(sent: Json, resource_id: str, version: int, updated_at: datetime) -> Json:
    """A resource that was sent to us, under our id and version. Its tags and profiles stay."""
    meta = sent.get("meta", {}) | {"versionId": str(version), "lastUpdated": instant(updated_at)}
    return {"resourceType": sent["resourceType"], "id": resource_id, "meta": meta} | unstamped(sent, "meta")


def unstamped(sent: Json, *also: str) -> Json:
    """Without what only the server may set."""
    meta = without(sent.get("meta", {}), "versionId", "lastUpdated")
    return without(without(sent, "id", "meta") | ({"meta": meta} if meta else {}), *also)


def without(element: Json, *names: str) -> Json:
    """Also without their extensions, which JSON keeps under the name with an underscore."""
    return {key: value for key, value in element.items() if key.removeprefix("_") not in names}


def instant(moment: datetime | None) -> str | None:
    return (
        moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z") if moment else None
    )


def coding(code: Code) -> Json:
    display = {"display": codes.OWN_CODES[code.code][0]} if code.system == codes.OWN else {}
    return {"system": code.system, "code": code.code} | display


def concept(*coded: Code, text: str | None = None) -> Json:
    """Without a text, it takes the display of our own code."""
    codings = [coding(code) for code in coded]
    text = text or next((each["display"] for each in codings if "display" in each), None)
    return {"coding": codings} | ({"text": text} if text else {})


def codes_in(element: Json) -> set[Code]:
    return {Code(each.get("system", ""), each.get("code", "")) for each in element.get("coding", ())}


def knee(side: Side) -> Json:
    return concept(codes.KNEE[side], text=f"{side.capitalize()} knee")


def reference(kind: str, resource_id: str | None) -> Json | None:
    return {"reference": f"{kind}/{resource_id}"} if resource_id else None


def quantity(value: float, unit: str | None) -> Json:
    """A unit that is no voltage, such as a converter's counts, is given in words and has no code."""
    if unit not in UCUM_UNITS:
        return {"value": value, "unit": unit or "unknown unit"}
    return {"value": value, "unit": UNIT_WORDS.get(unit, unit), "system": codes.UCUM, "code": unit}


def notes(*texts: str | None) -> list[Json]:
    return [{"text": text} for text in texts]
