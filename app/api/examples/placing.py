"""Puts the examples into the description, wherever their schemas are sent or answered."""

from app.api.examples.answers import answers
from app.api.examples.requests import FHIR_REQUESTS, REQUESTS
from app.api.problems import MEDIA_TYPE as PROBLEM_TYPE
from app.fhir import refusals as fhir
from app.storage.tables.base import Json

REFUSALS = {
    "4XX": (404, "Not Found", "There is no patient with this id."),
    "503": (503, "Service Unavailable", "The database is too busy to answer. Try again shortly."),
}


def place_examples(document: Json) -> None:
    known = answers()
    known |= {f"Page_{name}_": {"items": [example], "next": None} for name, example in known.items()}
    for path, operations in (document["paths"] | document["webhooks"]).items():
        kind = path.split("/")[2] if path.startswith(f"{fhir.BASE_PATH}/") else None
        for method, operation in operations.items():
            for media in operation.get("requestBody", {}).get("content", {}).values():
                name = _schema_name(media)
                _place(media, FHIR_REQUESTS.get(kind) if kind else REQUESTS.get(name, known.get(name)))
            is_search = path.endswith("_search") or (method, path.count("/")) == ("get", 2)
            for status, response in operation["responses"].items():
                for media_type, media in response.get("content", {}).items():
                    if status in REFUSALS:
                        _place(media, _refusal(media_type, *REFUSALS[status]))
                    elif kind and (found := known.get(f"fhir {kind}")):
                        _place(media, _bundle(found) if is_search else found)
                    else:
                        _place(media, known.get(_schema_name(media)))


def _schema_name(media: Json) -> str:
    schema = media.get("schema", {})
    named: str = schema.get("anyOf", [schema])[0].get("$ref", "")
    return named.rpartition("/")[2].removesuffix("-Input").removesuffix("-Output")


def _place(media: Json, example: Json | None) -> None:
    if example:
        media.setdefault("example", example)


def _refusal(media_type: str, status: int, title: str, detail: str) -> Json:
    if media_type == PROBLEM_TYPE:
        return {"type": "about:blank", "title": title, "status": status, "detail": detail}
    return fhir.outcome(status, detail)


def _bundle(match: Json) -> Json:
    return {"resourceType": "Bundle", "type": "searchset", "total": 1, "entry": [{"resource": match}]}
