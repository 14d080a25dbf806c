"""Adds the patients of a list: all of them, or none if any row has a problem. No patient is ever changed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError
from sqlalchemy import insert, select

from app.importing.patient_sheet import DateOrder, read_patient_sheet
from app.storage import audit, patients
from app.storage.credentials import Identity
from app.storage.database import Db
from app.storage.folding import words
from app.storage.tables.base import new_id
from app.storage.tables.patients import PatientRow, PatientWordRow

AT_ONCE = 500
HINTS = {
    "family_name": "It is missing. In a single column of names, write `Family, Given`.",
    "birth_date": "Write a day in the past as YYYY-MM-DD.",
    "surgery_date": "Write it as YYYY-MM-DD.",
}


@dataclass(frozen=True)
class ListedPatient:
    """`row` is the row's number in the file. A `known` patient is in the records already."""

    row: int
    mrn: str
    name: str
    birth_date: str | None
    outcome: Literal["new", "known", "problem"] = "new"
    problem: str | None = None


@dataclass(frozen=True)
class Enrolment:
    saved: bool
    patients: list[ListedPatient]
    unused_columns: list[str]


@dataclass(frozen=True)
class CheckedList:
    """The columns and the search words of each sound row are ready to insert, by the row's number."""

    report: Enrolment
    columns: dict[int, dict[str, Any]]
    search_words: dict[int, set[str]]


def check_list(
    path: Path, model: type[BaseModel], date_order: DateOrder | None, encoding: str | None
) -> CheckedList:
    """Heavy. `model` validates a new patient, so a list is held to the same rules as a form."""
    sheet = read_patient_sheet(path, date_order, encoding)
    listed, columns, search_words = [], {}, {}
    first_rows: dict[str, int] = {}
    for row, cells in sheet.rows.items():
        name = ", ".join(filter(None, (cells.get("family_name"), cells["given_name"].strip())))
        patient = ListedPatient(row, cells.get("mrn", ""), name, cells.get("birth_date"))
        try:
            fields = model.model_validate(cells).model_dump()
        except ValidationError as error:
            patient = refused(patient, " ".join(reasons(error)))
        else:
            if (first := first_rows.setdefault(fields["mrn"], row)) != row:
                patient = refused(patient, f"Row {first} has the same record number.")
            names = fields["family_name"], fields["given_name"]
            columns[row] = fields | {"id": new_id(), "version": 1, "sort_name": patients.sort_name(*names)}
            search_words[row] = patients.search_words(*names, fields["mrn"])
        listed.append(patient)
    return CheckedList(Enrolment(False, listed, sheet.unused_columns), columns, search_words)


def refused(patient: ListedPatient, problem: str) -> ListedPatient:
    return replace(patient, outcome="problem", problem=problem)


def reasons(error: ValidationError) -> Iterator[str]:
    for each in error.errors():
        field = str(each["loc"][0])
        is_hinted = field in HINTS and (field != "family_name" or each["type"] == "missing")
        yield f"{field}: {HINTS[field] if is_hinted else each['msg'].rstrip('.') + '.'}"


def enrol(db: Db, who: Identity, checked: CheckedList, dry_run: bool) -> Enrolment:
    mrns = [fields["mrn"] for fields in checked.columns.values()]
    holders = {
        holder.mrn: holder
        for start in range(0, len(mrns), AT_ONCE)
        for holder in db.scalars(select(PatientRow).where(PatientRow.mrn.in_(mrns[start : start + AT_ONCE])))
    }
    listed = [
        compared(each, holders[each.mrn]) if each.outcome == "new" and each.mrn in holders else each
        for each in checked.report.patients
    ]
    if dry_run or any(each.problem for each in listed):
        return replace(checked.report, patients=listed)
    if new := {each.row: checked.columns[each.row] for each in listed if each.outcome == "new"}:
        db.connection().execute(insert(PatientRow), list(new.values()))
        if found := [
            {"word": w, "patient_id": f["id"]} for row, f in new.items() for w in checked.search_words[row]
        ]:
            db.connection().execute(insert(PatientWordRow), found)
        for fields in new.values():
            audit.record(db, who, "create", "patient: from a list", fields["id"])
    return replace(checked.report, patients=listed, saved=True)


def compared(patient: ListedPatient, holder: PatientRow) -> ListedPatient:
    births = sorted(filter(None, (patient.birth_date, holder.birth_date)), key=len)
    is_born_alike = len(births) < 2 or births[1].startswith(births[0])
    if is_born_alike and words(patient.name) == words(f"{holder.family_name} {holder.given_name}"):
        return replace(patient, outcome="known")
    return refused(patient, "A patient with another name or birth date has this record number.")
