"""Observation: one number of a session or a CPM run. Its id is the Procedure's, a dot, and our code for it."""

from functools import partial

from sqlalchemy import false, or_, true

from app.fhir import codes
from app.fhir.codes import Code
from app.fhir.elements import concept, instant, knee, notes, quantity, reference, resource
from app.fhir.kinds import Kind, Source
from app.fhir.measures import AMPLITUDE, OF_RUNS, OF_SESSIONS, Measure
from app.fhir.parameters import Condition, Context, Parameter, always, coded, dated, refers_to
from app.fhir.patient_search import of_patient
from app.fhir.procedures import exclusion_note
from app.storage.tables.base import Json
from app.storage.tables.cpm import RunRow
from app.storage.tables.sessions import SessionRow
from app.therapy.program import Side

CATEGORIES = f"{codes.HL7}/observation-category"
STATUS_SYSTEM = "http://hl7.org/fhir/observation-status"
HOLD_LEVELS = {"target": "the program's target", "half_peak": "half of the round's own peak"}
FLEXION_SCALE = "Degrees of flexion: 0 is a straight knee"
NO_VALUE = concept(
    Code(f"{codes.HL7}/data-absent-reason", "error"), text="No round gave a value that can be trusted"
)


def result_status(row: SessionRow | RunRow) -> str:
    """Preliminary while a station that was out of reach may still add to the result."""
    return "preliminary" if isinstance(row, SessionRow) and row.awaited_until is not None else "final"


def has_result_status(system: str, table: type[SessionRow] | type[RunRow]) -> Parameter:
    awaited: Condition = SessionRow.awaited_until.is_not(None) if table is SessionRow else false()
    return coded({Code(system, "preliminary"): awaited, Code(system, "final"): ~awaited})


def _observation(measure: Measure, _: Context, row: SessionRow | RunRow) -> Json:
    session, value = row if isinstance(row, SessionRow) else None, measure.value(row)
    digest = session.digest or {} if session and measure.path[0] == "digest" else {}
    unit = digest.get("unit") if measure.unit == AMPLITUDE else measure.unit
    standard = [measure.standard[row.side]] if measure.standard else []
    faults = ", ".join(digest.get("quality_warnings", ())).replace("_", " ")
    is_rated = measure.category == "survey"
    return resource(
        "Observation",
        f"{row.id}.{measure.name}",
        row.updated_at,
        demo=bool(session and session.origin == "demo"),
        basedOn=[reference("ServiceRequest", session.order_id if session else None)],
        partOf=[reference("Procedure", row.id)],
        status=result_status(row),
        category=[concept(Code(CATEGORIES, measure.category))],
        code=concept(*standard, codes.own(measure.name)),
        subject=reference("Patient", row.patient_id),
        effectiveDateTime=instant(getattr(row, measure.time_column)),
        valueQuantity=None if value is None else quantity(value, unit),
        dataAbsentReason=NO_VALUE if value is None else None,
        note=notes(
            faults and f"Faults in the signal: {faults}.", exclusion_note(session) if session else None
        ),
        bodySite=_site(measure.muscle, row.side),
        method={"text": _method(measure, digest)},
        device=None if is_rated else reference("Device", row.station_id),
        component=_components(digest[measure.muscle], unit) if measure.muscle else None,
    )


def _site(muscle: str | None, side: Side) -> Json:
    if muscle == "vl":
        return concept(
            codes.VASTUS_LATERALIS[side], codes.VL_LEAD[side], text=f"{side.capitalize()} vastus lateralis"
        )
    if muscle == "vm":
        return concept(
            codes.VASTUS_MEDIALIS, codes.VM_LEAD[side], text=f"{side.capitalize()} vastus medialis"
        )
    return knee(side)


def _method(measure: Measure, digest: Json) -> str | None:
    """What two values must share before they can be compared."""
    if measure.unit == "deg":
        return FLEXION_SCALE
    if measure.name == "hold-time":
        return f"Time with both muscles at or above {HOLD_LEVELS[digest['hold_basis']]}"
    if measure.unit != AMPLITUDE:
        return None
    notch = f", {digest['notch_hz']} Hz notch" if digest["notch_hz"] else ""
    return (
        f"Surface EMG at {digest['sample_rate_hz']:g} Hz, filter {digest['filter']}{notch}, "
        f"moving RMS over {digest['window_samples']} samples, analysis version {digest['analysis_version']}"
    )


def _components(peaks: Json, unit: str | None) -> list[Json]:
    parts = (
        ("peak-min", "min", unit),
        ("peak-max", "max", unit),
        ("percent-of-reference", "percent_of_reference", "%"),
    )
    return [
        {"code": concept(codes.own(code)), "valueQuantity": quantity(peaks[key], its_unit)}
        for code, key, its_unit in parts
        if peaks[key] is not None
    ]


def _source(measure: Measure) -> Source:
    table, at = measure.table, getattr(measure.table, measure.time_column)
    has_code: dict[Code, Condition] = {codes.own(measure.name): true()}
    for side, code in (measure.standard or {}).items():
        has_code[code] = or_(has_code.get(code, false()), table.side == side)
    filters = {
        "patient": of_patient(table.patient_id),
        "subject": of_patient(table.patient_id),
        "date": dated(at),
        "code": coded(has_code),
        "category": always(Code(CATEGORIES, measure.category)),
        "status": has_result_status(STATUS_SYSTEM, table),
        "part-of": refers_to("Procedure", table.id),
        "based-on": refers_to("ServiceRequest", getattr(table, "order_id", None)),
        "device": refers_to("Device", None if measure.category == "survey" else table.station_id),
    }
    build = partial(_observation, measure)
    return Source(
        table,
        table.id,
        table.updated_at,
        build,
        filters,
        {"date": at},
        measure.where_reported(),
        f".{measure.name}",
    )


OBSERVATION = Kind(
    "Observation",
    "One number of a session or a CPM run that has ended. Each muscle has its own.",
    [_source(measure) for measure in (*OF_SESSIONS, *OF_RUNS)],
    "-date",
)
