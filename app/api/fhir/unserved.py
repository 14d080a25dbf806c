"""All else under /fhir, which would otherwise get the dashboard's page.

Routers are taken in the order of their files' names, so this one must sort last.
"""

from fastapi import HTTPException

from app.api.access import Right, needs
from app.api.routing import Router
from app.errors import NotFound
from app.fhir.capabilities import KINDS
from app.fhir.refusals import BASE_PATH

router = Router("fhir", prefix=BASE_PATH)

METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"]
SEE_METADATA = f"{BASE_PATH}/metadata lists what is."


@router.api_route("", methods=METHODS, include_in_schema=False)
@router.api_route("/{path:path}", methods=METHODS, include_in_schema=False)
@needs(Right.READ)
async def refuse_unserved_fhir(path: str = "") -> None:
    name, *rest = path.split("/")
    kind = next((kind for kind in KINDS if kind.name == name), None)
    if not kind or len(rest) > 1 or rest == [""]:
        raise NotFound(f"This is not served. {SEE_METADATA}")
    allowed = ("GET, PUT" if rest else "GET, POST, PUT") if kind.save else "GET"
    raise HTTPException(405, f"This interaction is not served. {SEE_METADATA}", {"Allow": allowed})
