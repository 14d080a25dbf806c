"""What all FHIR routes share: JSON as the one format, the transaction, and the audit of what is read."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from email.utils import format_datetime
from typing import Annotated, TypeVar
from urllib.parse import parse_qsl

from fastapi import Depends, HTTPException, Request
from fastapi.responses import JSONResponse

from app.api.origins import public_url
from app.api.routing import TheClinic, Who
from app.errors import Unavailable
from app.fhir.parameters import Context
from app.fhir.queries import Pairs
from app.fhir.refusals import BASE_PATH, MEDIA_TYPE
from app.fhir.writing import patient_of
from app.live.clinic import Clinic
from app.storage.credentials import Identity
from app.storage.tables.base import Json

T = TypeVar("T")

ONLY_JSON = f"Only JSON is served and taken, as {MEDIA_TYPE}."


class FhirResponse(JSONResponse):
    media_type = MEDIA_TYPE


@dataclass(frozen=True)
class Exchange:
    request: Request
    clinic: Clinic
    who: Identity

    @property
    def base(self) -> str:
        return base_url(self.request, self.clinic)

    @property
    def pairs(self) -> Pairs:
        return self.request.query_params.multi_items()

    async def run(self, work: Callable[[Context], T]) -> T:
        base, mrn_system = self.base, self.clinic.settings.mrn_system
        return await self.clinic.database.run(lambda db: work(Context(db, base, mrn_system)))

    async def audit(self, what: str, resources: Iterable[Json], subject_id: str | None = None) -> None:
        """An entry for each patient that is shown."""
        readings = self.clinic.readings
        noted = [readings.note(self.who, what, each, subject_id) for each in set(map(patient_of, resources))]
        if any(noted):
            with suppress(Unavailable):  # they are stored when the database takes writes again
                await readings.flush()


def base_url(request: Request, clinic: Clinic) -> str:
    return public_url(request, clinic.settings) + BASE_PATH


def pairs_in(text: str) -> Pairs:
    return parse_qsl(text, keep_blank_values=True)


def require_json_wanted(request: Request) -> None:
    wanted = (request.query_params.get("_format") or request.headers.get("accept") or "json").lower()
    if not any(part in wanted for part in ("json", "*/*", "application/*")):
        raise HTTPException(406, ONLY_JSON)


def answer(resource: Json, status: int = 200) -> FhirResponse:
    meta, headers = resource.get("meta", {}), {}
    if "versionId" in meta:
        headers["ETag"] = f'W/"{meta["versionId"]}"'
    if "lastUpdated" in meta:
        headers["Last-Modified"] = format_datetime(datetime.fromisoformat(meta["lastUpdated"]), usegmt=True)
    return FhirResponse(resource, status, headers)


async def _exchange(request: Request, clinic: TheClinic, who: Who) -> Exchange:
    require_json_wanted(request)
    return Exchange(request, clinic, who)


TheExchange = Annotated[Exchange, Depends(_exchange)]
