"""Patient."""

from sqlalchemy import case, func, select

from app.fhir import dates
from app.fhir.codes import Code
from app.fhir.demographics import patient_resource
from app.fhir.elements import reference
from app.fhir.kinds import Kind, Source
from app.fhir.parameters import Context, code_in, coded, dated, token
from app.fhir.patient_search import has_identifier, named
from app.fhir.registration import save_patient
from app.storage.tables.base import Json
from app.storage.tables.hospital import FhirPatientRow
from app.storage.tables.patients import PatientRow


def _patient(context: Context, row: PatientRow) -> Json:
    duplicates = context.db.scalars(
        select(PatientRow.id).filter_by(merged_into=row.id).order_by(PatientRow.id)
    )
    links = [{"other": reference("Patient", each), "type": "replaces"} for each in duplicates]
    if row.merged_into:
        links.append({"other": reference("Patient", row.merged_into), "type": "replaced-by"})
    return patient_resource(row, context.db.get(FhirPatientRow, row.id), context.mrn_system, links)


def _days(text: str) -> tuple[str, str]:
    start, after = dates.span(text.partition("T")[0])
    return start.date().isoformat(), after.date().isoformat()


def _born(year_ends: str, month_ends: str) -> object:
    """A birth date is text, and may be a year or a month. Filled out like this, it compares with a day."""
    born = PatientRow.birth_date
    return born.concat(case({4: year_ends, 7: month_ends}, value=func.length(born), else_=""))


PATIENT = Kind(
    "Patient",
    "A patient, with all that was sent. Edits made in Vastus show in it.",
    [
        Source(
            PatientRow,
            PatientRow.id,
            PatientRow.updated_at,
            _patient,
            {
                "identifier": token(has_identifier),
                "name": named("family", "given", "name"),
                "family": named("family"),
                "given": named("given"),
                "birthdate": dated(_born("-01-01", "-01"), _born("-12-31", "-31"), _days),
                "gender": code_in("http://hl7.org/fhir/administrative-gender", PatientRow.sex),
                "active": coded(
                    {Code("", "true"): ~PatientRow.archived, Code("", "false"): PatientRow.archived.is_(True)}
                ),
            },
            {
                "name": PatientRow.sort_name,
                "family": PatientRow.sort_name,
                "birthdate": func.coalesce(PatientRow.birth_date, ""),
            },
        )
    ],
    "name",
    save_patient,
)
