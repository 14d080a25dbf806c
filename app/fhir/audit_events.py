"""AuditEvent: an entry of the audit trail."""

from app.fhir import codes
from app.fhir.codes import Code
from app.fhir.elements import coding, instant, reference, resource
from app.fhir.kinds import Kind, Source
from app.fhir.parameters import Context, code_in, coded, dated
from app.fhir.patient_search import of_patient
from app.storage.tables.audit import AuditRow
from app.storage.tables.base import Json

ACTIONS = {"create": "C", "read": "R", "update": "U", "delete": "D", "execute": "E"}
ACTION_SYSTEM = "http://hl7.org/fhir/audit-event-action"
REQUEST = Code(f"{codes.HL7}/audit-event-type", "rest")
PERSON, SYSTEM_OBJECT = (Code(f"{codes.HL7}/audit-entity-type", code) for code in "12")
PATIENT_ROLE = Code(f"{codes.HL7}/object-role", "1")
SUCCESS, MINOR_FAILURE = "0", "4"


def _audit_event(_: Context, row: AuditRow) -> Json:
    patient = {
        "what": reference("Patient", row.patient_id),
        "type": coding(PERSON),
        "role": coding(PATIENT_ROLE),
    }
    record = {
        "what": {"identifier": {"value": row.subject_id}},
        "type": coding(SYSTEM_OBJECT),
        "description": row.what,
    }
    return resource(
        "AuditEvent",
        str(row.id),
        row.at,
        type=coding(REQUEST),
        action=ACTIONS[row.action],
        recorded=instant(row.at),
        outcome=MINOR_FAILURE if row.what.startswith("failed ") else SUCCESS,
        agent=[
            {
                "role": [{"text": row.role}],
                "who": {"display": row.actor},
                "altId": row.actor_id,
                "name": row.actor,
                "requestor": True,
            }
        ],
        source={"observer": {"display": "Vastus"}},
        entity=[patient if row.patient_id else None, record],
    )


_FILTERS = {
    "patient": of_patient(AuditRow.patient_id),
    "date": dated(AuditRow.at),
    "action": coded({Code(ACTION_SYSTEM, code): AuditRow.action == ours for ours, code in ACTIONS.items()}),
    "altid": code_in("", AuditRow.actor_id),
}

AUDIT_EVENT = Kind(
    "AuditEvent",
    "Who read or changed what. For admins only.",
    [Source(AuditRow, AuditRow.id, AuditRow.at, _audit_event, _FILTERS, {"date": AuditRow.at})],
    "-_id",
)
