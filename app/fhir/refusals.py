"""FHIR's own ways to refuse, and the OperationOutcome that every refusal under /fhir becomes."""

from app.errors import VastusError
from app.storage.tables.base import Json

BASE_PATH = "/fhir"
MEDIA_TYPE = "application/fhir+json"

ISSUE_TYPES = {
    400: "invalid",
    401: "login",
    403: "forbidden",
    404: "not-found",
    405: "not-supported",
    406: "not-supported",
    409: "conflict",
    412: "conflict",
    413: "too-long",
    415: "not-supported",
    422: "processing",
    429: "throttled",
    503: "transient",
}


class Malformed(VastusError):
    """It breaks FHIR's own rules, as opposed to the clinic's."""

    status = 400


class PreconditionFailed(VastusError):
    status = 412


def outcome(status: int, detail: str) -> Json:
    issue = {"severity": "error", "code": ISSUE_TYPES.get(status, "exception"), "diagnostics": detail}
    return {"resourceType": "OperationOutcome", "issue": [issue | {"details": {"text": detail}}]}
