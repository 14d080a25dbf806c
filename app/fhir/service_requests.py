"""ServiceRequest: an order. It is put on the worklist, and nothing else follows from it."""

import re
from collections.abc import Iterable
from datetime import datetime

from sqlalchemy import delete, exists, func, select

from app.errors import Conflict, VastusError
from app.fhir import codes, dates
from app.fhir.demographics import one_line
from app.fhir.elements import codes_in, stamped, without
from app.fhir.kinds import Kind, Source
from app.fhir.parameters import Condition, Context, Token, code_in, dated, id_in, token
from app.fhir.patient_search import has_identifier, of_patient
from app.storage import orders
from app.storage.tables.base import Json, now
from app.storage.tables.hospital import OrderIdentifierRow, OrderRow
from app.storage.tables.patients import PatientRow
from app.storage.tables.sessions import SessionRow
from app.therapy.program import Side

MAX_SESSIONS = 10_000
MAX_INSTRUCTIONS_LENGTH = 20_000
TITLES = {
    codes.PHYSICAL_THERAPY: "Physical therapy",
    codes.PASSIVE_EXERCISE: "Passive exercise",
    codes.EMG_STUDY: "EMG study",
}
TITLES |= {codes.own(code): codes.OWN_CODES[code][0] for code in ("emg-session", "cpm-run")}
SIDED_SITES = (codes.KNEE, codes.VASTUS_LATERALIS, codes.VL_LEAD, codes.VM_LEAD)
SIDES: tuple[Side, ...] = ("left", "right")


def save_order(context: Context, sent: Json, order_id: str | None) -> str:
    db, patient_id = context.db, _subject(context, sent["subject"])
    if not {"status", "intent"} <= sent.keys():
        raise VastusError("An order needs a status and an intent. An extension cannot stand in for them.")
    row = orders.get(db, order_id) if order_id else OrderRow(created_at=now())
    if (
        order_id
        and row.patient_id != patient_id
        and db.scalar(select(exists().where(SessionRow.order_id == order_id)))
    ):
        raise Conflict(
            "Sessions were held on this order, so it cannot go to another patient. Send a new order."
        )
    row.patient_id, row.resource, row.status, row.intent = patient_id, sent, sent["status"], sent["intent"]
    row.to_perform = sent["intent"].endswith("order") and not sent.get("doNotPerform")
    row.priority = sent.get("priority", "routine")
    row.title = one_line(_words(sent.get("code", {}))) or "Therapy session"
    row.side = _side(sent.get("bodySite", ()))
    row.requester = one_line(sent.get("requester", {}).get("display", "")) or None
    row.instructions = _instructions(sent)
    row.for_machine = bool(codes_in(sent.get("code", {})) & {codes.PASSIVE_EXERCISE, codes.own("cpm-run")})
    row.sessions_ordered = None if row.for_machine else _sessions_ordered(sent)
    row.authored_at = dates.moment_of(sent["authoredOn"]) if "authoredOn" in sent else None
    row.due_at = _wanted_at(sent) or row.authored_at or row.created_at
    db.add(row)
    db.flush()
    db.execute(delete(OrderIdentifierRow).filter_by(order_id=row.id))
    db.add_all(
        OrderIdentifierRow(order_id=row.id, system=each.get("system"), value=each["value"])
        for each in sent.get("identifier", ())
        if "value" in each
    )
    return row.id


def _subject(context: Context, subject: Json) -> str:
    if "reference" in subject:
        named = PatientRow.id == (id_in(context, "Patient", subject["reference"]) or "")
    elif value := subject.get("identifier", {}).get("value"):
        named = has_identifier(context, Token(subject["identifier"].get("system"), value))
    else:
        raise VastusError(
            "ServiceRequest.subject needs a reference, as Patient/ID, or a patient's identifier."
        )
    found = {
        row.merged_into or row.id for row in context.db.scalars(select(PatientRow).where(named).limit(100))
    }
    if len(found) > 1:
        raise VastusError(
            "Several patients have the identifier in ServiceRequest.subject. Send Patient/ID instead."
        )
    if not found:
        raise VastusError("ServiceRequest.subject names no patient of this server. Send the Patient first.")
    return found.pop()


def _words(concept: Json) -> str:
    displays = (each.get("display") for each in concept.get("coding", ()))
    known = (title for code, title in TITLES.items() if code in codes_in(concept))
    bare = (each.get("code") for each in concept.get("coding", ()))
    return next(filter(None, (concept.get("text"), *displays, *known, *bare)), "")


def _side(sites: Iterable[Json]) -> Side | None:
    """None unless exactly one side is named. Words count only where no code of ours says it."""
    named: set[Side] = set()
    for site in sites:
        by_code = {side for side in SIDES if codes_in(site) & {sided[side] for sided in SIDED_SITES}}
        named |= by_code or {side for side in SIDES if re.search(rf"\b{side}\b", _words(site), re.IGNORECASE)}
    return named.pop() if len(named) == 1 else None


def _instructions(sent: Json) -> str | None:
    lines = (
        *map(_words, (*sent.get("reasonCode", ()), *sent.get("orderDetail", ()))),
        *(note.get("text") for note in sent.get("note", ())),
        sent.get("patientInstruction"),
    )
    return "\n".join(filter(None, lines))[:MAX_INSTRUCTIONS_LENGTH] or None


def _sessions_ordered(sent: Json) -> int | None:
    """One, unless it counts more. A course of treatment with no count has no set end."""
    timing, quantity = sent.get("occurrenceTiming", {}), sent.get("quantityQuantity", {})
    unit = quantity.get("unit") or quantity.get("code") or "1"
    counts_sessions = re.search(r"^1$|session|visit|treatment", unit, re.IGNORECASE)  # and not minutes, say
    number = timing.get("repeat", {}).get("count") or (counts_sessions and quantity.get("value"))
    if number := number or len(timing.get("event", ())):
        return int(number) if 1 <= number <= MAX_SESSIONS else None
    is_course = sent.keys() & {"occurrenceTiming", "occurrencePeriod", "quantityRange", "quantityRatio"}
    return None if is_course or quantity else 1


def _wanted_at(sent: Json) -> datetime | None:
    timing = sent.get("occurrenceTiming", {})
    period = sent.get("occurrencePeriod") or timing.get("repeat", {}).get("boundsPeriod", {})
    written = (sent.get("occurrenceDateTime"), period.get("start"), *timing.get("event", ()))
    return min(map(dates.moment_of, filter(None, written)), default=None)


def _service_request(_: Context, row: OrderRow) -> Json:
    request = sent = row.resource
    if row.status != sent["status"]:
        request = without(request, "status", "text") | {"status": row.status}
    if f"Patient/{row.patient_id}" not in sent["subject"].get("reference", ""):
        kept = without(sent["subject"], "reference")
        request = request | {"subject": {"reference": f"Patient/{row.patient_id}"} | kept}
    return stamped(request, row.id, row.version, row.updated_at)


def _has_identifier(_: Context, wanted: Token) -> Condition:
    each = OrderIdentifierRow
    return OrderRow.id.in_(select(each.order_id).where(wanted.in_columns(each.system, each.value)))


SERVICE_REQUEST = Kind(
    "ServiceRequest",
    "An order. An active one is on the therapist's worklist. It never starts a motor or changes a prescription.",
    [
        Source(
            OrderRow,
            OrderRow.id,
            OrderRow.updated_at,
            _service_request,
            {
                "patient": of_patient(OrderRow.patient_id),
                "subject": of_patient(OrderRow.patient_id),
                "identifier": token(_has_identifier),
                "status": code_in("http://hl7.org/fhir/request-status", OrderRow.status),
                "intent": code_in("http://hl7.org/fhir/request-intent", OrderRow.intent),
                "authored": dated(OrderRow.authored_at),
            },
            {"authored": func.coalesce(OrderRow.authored_at, OrderRow.created_at)},
        )
    ],
    "-authored",
    save_order,
)
