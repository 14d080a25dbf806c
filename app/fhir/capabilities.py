"""Every kind that is served, and the CapabilityStatement, which is drawn from them and so cannot differ."""

from datetime import datetime

from app.fhir.audit_events import AUDIT_EVENT
from app.fhir.code_system import CODE_SYSTEM
from app.fhir.devices import DEVICE
from app.fhir.elements import instant, resource
from app.fhir.kinds import Kind
from app.fhir.observations import OBSERVATION
from app.fhir.parameters import PREFIXES, Parameter
from app.fhir.patients import PATIENT
from app.fhir.procedures import PROCEDURE
from app.fhir.queries import DEFAULT_COUNT, MAX_COUNT
from app.fhir.refusals import MEDIA_TYPE
from app.fhir.reports import DIAGNOSTIC_REPORT
from app.fhir.service_requests import SERVICE_REQUEST
from app.storage.tables.base import Json

KINDS = (
    PATIENT,
    SERVICE_REQUEST,
    PROCEDURE,
    OBSERVATION,
    DIAGNOSTIC_REPORT,
    DEVICE,
    AUDIT_EVENT,
    CODE_SYSTEM,
)

SEARCHING = (
    f"Search by GET, or by POST to _search. _count is {DEFAULT_COUNT} by default and {MAX_COUNT} at most, and 0 "
    "gives only the total. Follow the `next` link for more. A parameter that is not listed here is refused."
)
BINARY = {
    "type": "Binary",
    "documentation": "The PDF of the DiagnosticReport with the same id.",
    "interaction": [{"code": "read"}],
    "versioning": "no-version",
}


def capability_statement(base: str, version: str, date: datetime) -> Json:
    security = {
        "cors": False,
        "description": "Send `Authorization: Bearer TOKEN`. An admin issues the token.",
    }
    resources = [*map(_served, KINDS), BINARY]
    return resource(
        "CapabilityStatement",
        "vastus",
        None,
        name="Vastus",
        status="active",
        date=instant(date),
        kind="instance",
        software={"name": "Vastus", "version": version},
        implementation={"description": "Knee rehabilitation sessions: surface EMG and CPM", "url": base},
        fhirVersion="4.0.1",
        format=[MEDIA_TYPE, "json"],
        rest=[{"mode": "server", "documentation": SEARCHING, "security": security, "resource": resources}],
    )


def usage(name: str, parameter: Parameter) -> str | None:
    if parameter.type == "date":
        return f"Prefixes: {', '.join(PREFIXES)}."
    forms = [name + modifier for modifier in parameter.matches if modifier]
    return f"Also as {', '.join(forms)}." if forms else None


def _served(kind: Kind) -> Json:
    is_written = kind.save is not None
    interactions = ("read", "search-type", *(("vread", "create", "update") if is_written else ()))
    return {
        "type": kind.name,
        "documentation": f"{kind.description} _sort takes {', '.join(kind.sort_keys)}.",
        "interaction": [{"code": code} for code in interactions],
        "versioning": "versioned-update" if is_written else "no-version",
        "readHistory": False,
        "updateCreate": False,
        "conditionalCreate": is_written,
        "conditionalUpdate": is_written,
        "searchParam": [
            {"name": name, "type": parameter.type, "documentation": usage(name, parameter)}
            for name, parameter in kind.parameters.items()
        ],
    }
