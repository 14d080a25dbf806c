"""CodeSystem: our own codes."""

from sqlalchemy import Text, false, literal, select, true

from app.fhir import codes
from app.fhir.elements import resource
from app.fhir.kinds import Kind, Source
from app.fhir.parameters import Context, Parameter, always
from app.storage.tables.base import Json

VERSION = "1.0.0"


def _code_system(_: Context, resource_id: str) -> Json:
    return resource(
        "CodeSystem",
        resource_id,
        None,
        url=codes.OWN,
        version=VERSION,
        name="VastusCodes",
        title="Vastus codes",
        status="active",
        description="Procedures and measures of knee rehabilitation for which we found no standard code.",
        caseSensitive=True,
        content="complete",
        count=len(codes.OWN_CODES),
        concept=[
            {"code": code, "display": display, "definition": definition}
            for code, (display, definition) in codes.OWN_CODES.items()
        ],
    )


_ONE_ROW = select(
    literal("vastus", Text).label("id")
).subquery()  # so that it is searched like all the others
_FILTERS = {
    "url": Parameter("uri", {"": lambda _, url: true() if url == codes.OWN else false()}),
    "code": always(*map(codes.own, codes.OWN_CODES)),
}

CODE_SYSTEM = Kind(
    "CodeSystem",
    f"The codes of the system {codes.OWN}, under the id vastus.",
    [Source(_ONE_ROW, _ONE_ROW.c.id, None, _code_system, _FILTERS)],
    "_id",
)
