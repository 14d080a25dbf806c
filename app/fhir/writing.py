"""Create and update, plain and conditional, for any kind that can be saved."""

from dataclasses import dataclass

from sqlalchemy import false, func, select, update

from app.errors import NotFound
from app.fhir.elements import unstamped
from app.fhir.kinds import Kind
from app.fhir.parameters import Context
from app.fhir.queries import Pairs, Query
from app.fhir.refusals import Malformed, PreconditionFailed
from app.fhir.search import search
from app.storage import audit
from app.storage.credentials import Identity
from app.storage.database import Db
from app.storage.tables.base import Json
from app.storage.tables.hospital import FhirPatientRow

WRITING_LOCK = 0x46484952  # any number that no other lock of ours has


@dataclass(frozen=True)
class Written:
    resource: Json
    created: bool


def create(context: Context, who: Identity, kind: Kind, sent: Json, unless: Pairs | None) -> Written:
    """If something matches `unless`, that is the answer and nothing is stored."""
    _take_turn(context.db)
    if unless is not None and (match := _only_match(context, kind, unless)):
        audit.record(context.db, who, "read", f"FHIR {kind.name}", patient_of(match), match["id"])
        return Written(match, created=False)
    return _save(context, who, kind, sent, None)


def replace(
    context: Context, who: Identity, kind: Kind, sent: Json, resource_id: str, version: str | None
) -> Written:
    _take_turn(context.db)
    if sent.get("id", resource_id) != resource_id:
        raise Malformed(f"{kind.name}.id must be the id in the address.")
    try:
        present = kind.read(context, resource_id)
    except NotFound as error:
        raise NotFound(f"{error} The server chooses ids: create it with POST.") from None
    return _save(context, who, kind, sent, _at_version(present, version))


def replace_matching(
    context: Context, who: Identity, kind: Kind, sent: Json, pairs: Pairs, version: str | None
) -> Written:
    _take_turn(context.db)
    match = _only_match(context, kind, pairs)
    if match and sent.get("id", match["id"]) != match["id"]:
        raise Malformed(f"{kind.name}.id is not that of the match. Leave it out.")
    return _save(context, who, kind, sent, match and _at_version(match, version))


def patient_of(resource: Json) -> str | None:
    """Of one of our own resources, for the audit trail."""
    if resource["resourceType"] == "Patient":
        return str(resource["id"])
    named: str = resource.get("subject", {}).get("reference", "")
    return named.partition("/_history/")[0].rpartition("/")[2] or None


def _save(context: Context, who: Identity, kind: Kind, sent: Json, present: Json | None) -> Written:
    assert kind.save
    if present and unstamped(sent) == unstamped(present):
        audit.record(context.db, who, "read", f"FHIR {kind.name}", patient_of(present), present["id"])
        return Written(present, created=False)
    saved = kind.read(context, kind.save(context, unstamped(sent), present["id"] if present else None))
    for patient_id in {patient_of(saved), patient_of(present or saved)}:
        audit.record(
            context.db, who, "update" if present else "create", f"FHIR {kind.name}", patient_id, saved["id"]
        )
    return Written(saved, created=not present)


def _only_match(context: Context, kind: Kind, pairs: Pairs) -> Json | None:
    query = Query.of(kind, [*pairs, ("_count", "20"), ("_total", "none"), ("_summary", "false")])
    if not query.filters or query.cursor:
        raise Malformed("A condition needs a search parameter, such as identifier=SYSTEM|VALUE.")
    found = search(context, kind, query).resources
    # A duplicate that was merged away still has its identifiers, and does not count beside its survivor.
    current = [
        each for each in found if all(link.get("type") != "replaced-by" for link in each.get("link", ()))
    ]
    if len(found := current or found) > 1:
        raise PreconditionFailed(f"More than one {kind.name} matches the condition. Make it narrower.")
    return found[0] if found else None


def _at_version(present: Json, version: str | None) -> Json:
    if version not in (None, "*", present["meta"]["versionId"]):
        raise PreconditionFailed(
            "It has changed since the version in If-Match. Read it again, then redo the edit."
        )
    return present


def _take_turn(db: Db) -> None:
    """One at a time on all servers, or two conditional creates could both find no match."""
    if db.get_bind().dialect.name == "postgresql":
        db.execute(select(func.pg_advisory_xact_lock(WRITING_LOCK)))
    else:  # SQLite's first write takes its one lock, even if it changes nothing
        db.execute(update(FhirPatientRow).where(false()).values(mrn_index=None))
