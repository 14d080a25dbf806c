"""The OpenAPI description, with each route's roles and refusals taken from the access rules."""

from typing import Any

from fastapi import FastAPI, Request
from fastapi.openapi.utils import get_openapi
from fastapi.routing import iter_route_contexts
from pydantic import TypeAdapter

from app.api.access import ROLES, Right, needs, rule_of
from app.api.guard import COOKIE
from app.api.problems import MEDIA_TYPE, Problem
from app.api.routing import Router
from app.live.views import LiveMessage

router = Router("operations", prefix="")

SCHEMAS = "#/components/schemas/{model}"
REFUSALS = {
    "4XX": "The request is refused. `detail` names the cause and the remedy.",
    "503": "The database is down or full. The same request may work later.",
}


@router.get("/openapi.json", include_in_schema=False)
@needs(Right.READ)
def read_description(request: Request) -> dict[str, Any]:
    app: FastAPI = request.app
    return app.openapi()


def describe(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    components = document["components"]
    components["securitySchemes"] = {
        "token": {"type": "http", "scheme": "bearer"},
        "sign_in": {"type": "apiKey", "in": "cookie", "name": COOKIE},
    }
    for name in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(name, None)
    _add_schemas(components["schemas"], Problem=Problem, LiveMessage=LiveMessage)
    for route in iter_route_contexts(app.routes):
        rule = route.endpoint and rule_of(route.endpoint)
        for method in route.methods or ():
            if rule and (operation := document["paths"].get(route.path_format, {}).get(method.lower())):
                _add_access(operation, rule.right)
    return document


def _add_schemas(schemas: dict[str, Any], **kinds: Any) -> None:
    """For what no route answers with: the refusals and the websockets' messages."""
    for name, kind in kinds.items():
        schema = TypeAdapter(kind).json_schema(ref_template=SCHEMAS, mode="serialization")
        for part, definition in schema.pop("$defs", {}).items():
            schemas.setdefault(part, definition)
        schemas[name] = schema


def _add_access(operation: dict[str, Any], right: Right) -> None:
    responses, content = (
        operation["responses"],
        {MEDIA_TYPE: {"schema": {"$ref": SCHEMAS.format(model="Problem")}}},
    )
    responses.pop("422", None)
    for status, meaning in REFUSALS.items():
        responses.setdefault(status, {"description": meaning, "content": content})
    if right is Right.PUBLIC:
        operation["security"] = []
    else:
        operation["security"] = [{"token": []}, {"sign_in": []}]
        roles = f"Roles: {', '.join(sorted(ROLES[right]))}."
        operation["description"] = f"{operation.get('description', '')}\n\n{roles}".strip()
