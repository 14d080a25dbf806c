"""Create and update, for the kinds of resource that a hospital sends."""

import asyncio
from typing import Annotated, Any

from fastapi import Header, HTTPException, Response

from app.api.access import Right, needs
from app.api.fhir.exchange import ONLY_JSON, Exchange, FhirResponse, TheExchange, answer, pairs_in
from app.api.fhir.reading import snake_name
from app.api.routing import Router
from app.fhir import writing
from app.fhir.capabilities import KINDS
from app.fhir.kinds import Kind
from app.fhir.queries import CONTROLS, Pairs
from app.fhir.refusals import BASE_PATH, MEDIA_TYPE
from app.fhir.validation import checked
from app.storage.tables.base import Json

router = Router("fhir", prefix=BASE_PATH)

MAX_RESOURCE_BYTES = 8 * 2**20  # a Patient may hold a photo

IfMatch = Annotated[
    str | None, Header(description="The ETag as last read. If it has changed since, the answer is 412.")
]
IfNoneExist = Annotated[
    str | None, Header(description="Search parameters. One match answers 200, and several 412.")
]


async def _sent(kind: Kind, exchange: Exchange) -> Json:
    if "json" not in exchange.request.headers.get("content-type", "json").lower():
        raise HTTPException(415, ONLY_JSON)
    return await asyncio.to_thread(checked, kind.name, await exchange.request.body())


def _condition(exchange: Exchange, header: str | None) -> Pairs | None:
    """Some clients put it into the address, and some put the whole address into the header."""
    in_address = [pair for pair in exchange.pairs if pair[0] not in CONTROLS]
    if header is None:
        return in_address or None
    text = header.encode("latin-1").decode(errors="replace")
    before, _, after = text.partition("?")
    return [*in_address, *pairs_in(text if "=" in before else after)]


def _version(etag: str | None) -> str | None:
    return etag and etag.strip().removeprefix("W/").strip('"')


def _answer(exchange: Exchange, written: writing.Written) -> Response:
    resource = written.resource
    response = answer(resource, 201 if written.created else 200)
    place = f"{resource['resourceType']}/{resource['id']}/_history/{resource['meta']['versionId']}"
    response.headers["Location"] = f"{exchange.base}/{place}"
    return response


def _serve(kind: Kind) -> None:
    guarded, name = needs(Right.EDIT, max_body_bytes=MAX_RESOURCE_BYTES), snake_name(kind)
    schema = {"type": "object", "description": f"A FHIR R4 {kind.name}.", "required": ["resourceType"]}
    body = {"requestBody": {"required": True, "content": {MEDIA_TYPE: {"schema": schema}}}}
    common: dict[str, Any] = {"response_class": FhirResponse, "openapi_extra": body}
    either: dict[int | str, Json] = {201: {"description": "It is new.", "content": {MEDIA_TYPE: {}}}}

    @router.post(f"/{kind.name}", name=f"create_fhir_{name}", responses=either, **common)
    @guarded
    async def create(exchange: TheExchange, if_none_exist: IfNoneExist = None) -> Response:
        """The server chooses the id. With a condition, it is stored only if nothing matches."""
        sent, unless = await _sent(kind, exchange), _condition(exchange, if_none_exist)
        return _answer(
            exchange,
            await exchange.run(lambda context: writing.create(context, exchange.who, kind, sent, unless)),
        )

    @router.put(f"/{kind.name}/{{resource_id}}", name=f"update_fhir_{name}", **common)
    @guarded
    async def update(resource_id: str, exchange: TheExchange, if_match: IfMatch = None) -> Response:
        """Replaces all of it."""
        sent, version = await _sent(kind, exchange), _version(if_match)
        written = await exchange.run(
            lambda context: writing.replace(context, exchange.who, kind, sent, resource_id, version)
        )
        return _answer(exchange, written)

    @router.put(f"/{kind.name}", name=f"update_matching_fhir_{name}", responses=either, **common)
    @guarded
    async def update_matching(exchange: TheExchange, if_match: IfMatch = None) -> Response:
        """Replaces the one that the search parameters find, or creates it if they find none."""
        sent, version, pairs = await _sent(kind, exchange), _version(if_match), exchange.pairs
        written = await exchange.run(
            lambda context: writing.replace_matching(context, exchange.who, kind, sent, pairs, version)
        )
        return _answer(exchange, written)


for _kind in KINDS:
    if _kind.save:
        _serve(_kind)
