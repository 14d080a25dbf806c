"""Every refusal as RFC 9457 problem details, or under /fhir as an OperationOutcome.

None repeats what was sent, which may be a password.
"""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Response
from fastapi.exceptions import RequestValidationError, WebSocketRequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, HTTPConnection
from starlette.types import Scope

from app.errors import VastusError
from app.fhir import refusals as fhir

MEDIA_TYPE = "application/problem+json"
MAX_FIELD_ERRORS = 20
HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "5"}, 503: {"Retry-After": "2"}}
PLAINER = {
    "Not Found": "There is no such route. /openapi.json lists them all.",
    "There was an error parsing the body": "The body cannot be read. Send JSON in UTF-8.",
}


class FieldError(BaseModel):
    field: str
    message: str


class Problem(BaseModel):
    """`detail` names the cause and the remedy, in words that can be shown to a user."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FieldError] = []


def problem(
    scope: Scope,
    status: int,
    detail: str,
    errors: Sequence[FieldError] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    detail = detail.encode(errors="replace").decode()
    headers = HEADERS.get(status, {}) | dict(headers or {})
    if f"{scope['path']}/".startswith(f"{fhir.BASE_PATH}/"):
        return JSONResponse(fhir.outcome(status, detail), status, headers, fhir.MEDIA_TYPE)
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail, errors=list(errors))
    text = body.model_dump_json(exclude=None if errors else {"errors"})
    return Response(text, status, headers, MEDIA_TYPE)


def answer_errors_as_problems(app: FastAPI) -> None:
    kinds = (
        VastusError,
        HTTPException,
        RequestValidationError,
        WebSocketRequestValidationError,
        ClientDisconnect,
    )
    for kind in (*kinds, Exception):
        app.add_exception_handler(kind, _answer)


async def _answer(connection: HTTPConnection, error: Exception) -> Response:
    scope = connection.scope
    if isinstance(error, VastusError):
        return problem(scope, error.status, str(error))
    if isinstance(error, HTTPException):
        return problem(
            scope, error.status_code, PLAINER.get(error.detail, error.detail), headers=error.headers
        )
    if isinstance(error, RequestValidationError | WebSocketRequestValidationError):
        errors = [_field_error(each) for each in error.errors()[:MAX_FIELD_ERRORS]]
        return problem(scope, 422, " ".join(f"{each.field}: {each.message}" for each in errors), errors)
    if isinstance(error, ClientDisconnect):
        return problem(scope, 400, "The connection closed before the whole body had arrived.")
    return problem(scope, 500, "The server met a fault of its own. Its log has the details.")


def _field_error(error: Mapping[str, Any]) -> FieldError:
    place, message = error["loc"], error["msg"].removeprefix("Value error, ")
    if error["type"] == "json_invalid":
        place, message = place[:1], "It is not valid JSON"
    elif error["type"] == "string_pattern_mismatch" and "\\x00" in message:
        message = "It holds a control character, such as a line break"
    elif error["type"] == "extra_forbidden":
        message = "There is no such field"
    field = ".".join(map(str, place[1:] or place))[:100].encode(errors="replace").decode()
    return FieldError(field=field, message=message.rstrip(".").encode(errors="replace").decode() + ".")
