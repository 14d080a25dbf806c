"""The OpenAPI description, with each route's roles and refusals taken from the access rules."""

import re
from copy import deepcopy
from typing import Any

from fastapi import FastAPI, Request
from fastapi.openapi.utils import get_openapi
from fastapi.routing import iter_route_contexts
from pydantic import TypeAdapter

from app.api.access import ROLES, Right, needs, rule_of
from app.api.examples.placing import place_examples
from app.api.guard import COOKIE
from app.api.problems import MEDIA_TYPE, Problem
from app.api.routing import Router
from app.fhir import refusals as fhir
from app.live.cpm.views import CpmMessage
from app.live.views import LiveMessage

router = Router("operations", prefix="")

SCHEMAS = "#/components/schemas/{model}"
REFUSALS = {
    "4XX": "The request is refused. The answer names the cause and the remedy.",
    "503": "The database is down or full. The same request may work later.",
}
CONVENTIONS = """

Send `Authorization: Bearer TOKEN`, or use this page while signed in to the dashboard. **What you try here is real.**

- A list is `{"items": [...], "next": ...}`. Pass `next` as `cursor`, with the same filters.
- A refusal is RFC 9457 problem details, and under `/fhir` an OperationOutcome.
- A request that creates a record takes an `Idempotency-Key`, so that it can be sent again.
- Times are in UTC. What is unknown is `null`.
"""
TAGS = {
    "patients": "Finding, registering and editing.",
    "orders": "The worklist of what the hospital has ordered.",
    "programs": "What a session consists of.",
    "stations": "The treatment places, and whether they are online.",
    "sessions": "Starting and steering them, and their results and signals.",
    "cpm": "Prescriptions, the motion machine, and its runs.",
    "progress": "A patient's sessions over time, and the goals.",
    "reports": "PDFs for the patient's file.",
    "export": "Signals and progress as files for other programs.",
    "import": "Recordings and lists of patients from files.",
    "fhir": "FHIR R4. `/fhir/metadata` says what is served.",
    "webhooks": "Who is told when a session or a CPM run ends, and the log of that.",
    "patients' links": "A patient's own view of the progress.",
    "privacy": "The audit trail, and a patient's data as a whole.",
    "sign-in": "For browsers. A program uses a token.",
    "users and tokens": "Who has access.",
    "operations": "Health and metrics.",
}
SIGNATURE_HEADERS = {
    "webhook-id": "The same in every attempt at one message.",
    "webhook-timestamp": "Of this attempt, in seconds since 1970.",
    "webhook-signature": "`v1,` and the HMAC-SHA256 of `ID.TIMESTAMP.BODY`, in Base64.",
}


@router.get("/openapi.json", include_in_schema=False)
@needs(Right.READ)
def read_description(request: Request) -> dict[str, Any]:
    app: FastAPI = request.app
    return app.openapi()


def describe(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(
        title=app.title, version=app.version, description=app.description + CONVENTIONS, routes=app.routes
    )
    components = document["components"]
    components["securitySchemes"] = {
        "token": {"type": "http", "scheme": "bearer"},
        "sign_in": {"type": "apiKey", "in": "cookie", "name": COOKIE},
    }
    for name in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(name, None)
    _add_schemas(components["schemas"], Problem=Problem, LiveMessage=LiveMessage | CpmMessage)
    for route in iter_route_contexts(app.routes):
        rule = route.endpoint and rule_of(route.endpoint)
        for method in route.methods or ():
            if rule and (operation := document["paths"].get(route.path_format, {}).get(method.lower())):
                _add_access(operation, rule.right, _refusal_of(route.path_format or ""))
                operation["summary"] = _summary(operation["operationId"])
    document["tags"] = [{"name": name, "description": description} for name, description in TAGS.items()]
    document["webhooks"] = {"message": {"post": _webhook()}}
    place_examples(document)
    return document


def _add_schemas(schemas: dict[str, Any], **kinds: Any) -> None:
    """For what no route answers with: the refusals and the websockets' messages."""
    for name, kind in kinds.items():
        schema = TypeAdapter(kind).json_schema(ref_template=SCHEMAS, mode="serialization")
        for part, definition in schema.pop("$defs", {}).items():
            schemas.setdefault(part, definition)
        schemas[name] = schema


def _summary(operation_id: str) -> str:
    return re.sub(
        r"\b(cpm|csv|fhir|pdf|sso)\b",
        lambda word: word[0].upper(),
        operation_id.replace("_", " ").capitalize(),
    )


def _webhook() -> dict[str, Any]:
    return {
        "tags": ["webhooks"],
        "operationId": "receive_webhook",
        "summary": "What a webhook's target is sent",
        "description": "Signed to the Standard Webhooks convention. It may come twice, and out of order.",
        "parameters": [
            {
                "name": name,
                "in": "header",
                "required": True,
                "description": meaning,
                "schema": {"type": "string"},
            }
            for name, meaning in SIGNATURE_HEADERS.items()
        ],
        "requestBody": {
            "content": {"application/json": {"schema": {"$ref": SCHEMAS.format(model="WebhookMessage")}}}
        },
        "responses": {"2XX": {"description": "It is taken. After any other answer it is sent again."}},
    }


def _refusal_of(path: str) -> dict[str, Any]:
    if path.startswith(f"{fhir.BASE_PATH}/"):
        return {fhir.MEDIA_TYPE: {"schema": {"type": "object", "required": ["resourceType", "issue"]}}}
    return {MEDIA_TYPE: {"schema": {"$ref": SCHEMAS.format(model="Problem")}}}


def _add_access(operation: dict[str, Any], right: Right, content: dict[str, Any]) -> None:
    responses = operation["responses"]
    responses.pop("422", None)
    for status, meaning in REFUSALS.items():
        responses.setdefault(status, {"description": meaning, "content": deepcopy(content)})
    if right is Right.PUBLIC:
        operation["security"] = []
    else:
        operation["security"] = [{"token": []}, {"sign_in": []}]
        roles = f"Roles: {', '.join(sorted(ROLES[right]))}."
        operation["description"] = f"{operation.get('description', '')}\n\n{roles}".strip()
