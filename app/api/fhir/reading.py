"""Read and search, for every kind of resource, and the statement of what is served."""

import re
from typing import Any

from fastapi import HTTPException, Request, Response

from app.api.access import Right, needs
from app.api.fhir.exchange import (
    Exchange,
    FhirResponse,
    TheExchange,
    answer,
    base_url,
    pairs_in,
    require_json_wanted,
)
from app.api.routing import Router, TheClinic, Who
from app.errors import NotFound
from app.fhir.audit_events import AUDIT_EVENT
from app.fhir.capabilities import KINDS, capability_statement, usage
from app.fhir.kinds import Kind
from app.fhir.queries import Pairs, Query
from app.fhir.refusals import BASE_PATH
from app.fhir.reports import DIAGNOSTIC_REPORT, PDF, binary, with_pdf
from app.fhir.search import bundle, search
from app.live.clinic import Clinic
from app.reports.pdf.session import gather_session, session_pdf
from app.storage import sessions
from app.storage.tables.base import Json, now

router = Router("fhir", prefix=BASE_PATH)

FORM = "application/x-www-form-urlencoded"
MAX_FORM_BYTES = 32 * 1024  # the `next` link repeats it, and must fit an address
STARTED_AT = now()


def snake_name(kind: Kind) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", kind.name).lower()


@router.get("/metadata", response_class=FhirResponse)
@needs(Right.PUBLIC)
async def read_fhir_metadata(request: Request, clinic: TheClinic) -> Response:
    """The CapabilityStatement: every resource, interaction and search parameter that is served."""
    require_json_wanted(request)
    return answer(capability_statement(base_url(request, clinic), request.app.version, STARTED_AT))


@router.get("/Binary/{resource_id}", response_class=FhirResponse, responses={200: {"content": {PDF: {}}}})
@needs(Right.READ)
async def read_fhir_binary(resource_id: str, request: Request, clinic: TheClinic, who: Who) -> Response:
    """A DiagnosticReport's PDF. A client that accepts FHIR's JSON, and not PDF, gets it inside a Binary."""
    exchange = Exchange(request, clinic, who)
    report = await exchange.run(lambda context: DIAGNOSTIC_REPORT.read(context, resource_id))
    await exchange.audit("FHIR Binary", [report], resource_id)
    pdf, wanted = (
        await _pdf(clinic, resource_id),
        request.query_params.get("_format") or request.headers.get("accept", ""),
    )
    if "json" in wanted and PDF not in wanted:
        return answer(binary(resource_id, pdf))
    return Response(
        pdf,
        media_type=PDF,
        headers={"Content-Disposition": f'attachment; filename="session-{resource_id}.pdf"'},
    )


async def _pdf(clinic: Clinic, session_id: str) -> bytes:
    gathered = await clinic.database.run(lambda db: gather_session(db, sessions.get(db, session_id)))
    return await clinic.bulk.run(session_pdf, gathered)


async def _read(kind: Kind, exchange: Exchange, resource_id: str) -> Json:
    resource = await exchange.run(lambda context: kind.read(context, resource_id))
    if kind.is_personal:
        await exchange.audit(f"FHIR {kind.name}", [resource], resource_id)
    return (
        with_pdf(resource, await _pdf(exchange.clinic, resource_id))
        if kind is DIAGNOSTIC_REPORT
        else resource
    )


async def _search(kind: Kind, exchange: Exchange, pairs: Pairs) -> Response:
    query = Query.of(kind, pairs)
    found = await exchange.run(lambda context: search(context, kind, query))
    if kind.is_personal:
        await exchange.audit(f"FHIR {kind.name} search", found.resources)
    return answer(bundle(exchange.base, kind, pairs, found))


def _serve(kind: Kind) -> None:
    right = Right.ADMINISTER if kind is AUDIT_EVENT else Right.READ
    guarded, name = needs(right, max_body_bytes=MAX_FORM_BYTES), snake_name(kind)
    described = {key: usage(key, each) or f"A {each.type}." for key, each in kind.parameters.items()}
    described |= {
        "_sort": f"Any of {', '.join(kind.sort_keys)}. A minus sign reverses one.",
        "_count": "The page's size.",
    }
    in_query = [
        {"name": key, "in": "query", "schema": {"type": "string"}, "description": text}
        for key, text in described.items()
    ]
    fields = {"type": "object", "properties": {key: {"type": "string"} for key in described}}
    in_form = {"content": {FORM: {"schema": fields, "example": {"_count": "10"}}}}
    common: dict[str, Any] = {"response_class": FhirResponse, "description": kind.description}

    @router.get(f"/{kind.name}", name=f"search_fhir_{name}", openapi_extra={"parameters": in_query}, **common)
    @guarded
    async def search_by_address(exchange: TheExchange) -> Response:
        return await _search(kind, exchange, exchange.pairs)

    @router.post(
        f"/{kind.name}/_search",
        name=f"search_fhir_{name}_by_form",
        openapi_extra={"requestBody": in_form},
        **common,
    )
    @guarded
    async def search_by_form(exchange: TheExchange) -> Response:
        body = await exchange.request.body()
        if body and FORM not in exchange.request.headers.get("content-type", "").lower():
            raise HTTPException(415, f"Send the parameters as {FORM}.")
        return await _search(kind, exchange, [*exchange.pairs, *pairs_in(body.decode(errors="replace"))])

    @router.get(f"/{kind.name}/{{resource_id}}", name=f"read_fhir_{name}", **common)
    @guarded
    async def read(resource_id: str, exchange: TheExchange) -> Response:
        return answer(await _read(kind, exchange, resource_id))

    if kind.save:

        @router.get(
            f"/{kind.name}/{{resource_id}}/_history/{{version}}",
            name=f"read_fhir_{name}_version",
            response_class=FhirResponse,
        )
        @guarded
        async def read_version(resource_id: str, version: str, exchange: TheExchange) -> Response:
            """Only the present version is kept."""
            resource = await _read(kind, exchange, resource_id)
            if resource["meta"]["versionId"] != version:
                raise NotFound("Only the present version is kept. Read it without /_history.")
            return answer(resource)


for _kind in KINDS:
    _serve(_kind)
