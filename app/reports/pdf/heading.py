"""Who a report is about."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Self

from app.reports.pdf.wording import day, moment, own_words
from app.storage.tables.patients import PatientRow


@dataclass(frozen=True)
class Heading:
    name: str
    mrn: str
    facts: list[tuple[str, str]]
    surgery: str | None
    diagnosis: str | None
    demo: bool
    printed: str

    @classmethod
    def of(cls, patient: PatientRow, printed_at: datetime) -> Self:
        born = patient.birth_date
        facts = {
            "Born": born and (day(date.fromisoformat(born)) if len(born) == len("YYYY-MM-DD") else born),
            "Affected side": patient.affected_side,
        }
        return cls(
            name=own_words(f"{patient.given_name} {patient.family_name}", 200) or "Unnamed patient",
            mrn=own_words(patient.mrn, 200),
            facts=[(label, value) for label, value in facts.items() if value],
            surgery=day(patient.surgery_date) if patient.surgery_date else None,
            diagnosis=patient.diagnosis and own_words(patient.diagnosis, 120),
            demo=patient.demo,
            printed=moment(printed_at),
        )
