"""Reads a list of patients from CSV or a workbook into the fields of a patient."""

import csv
import io
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from app.errors import TooLarge, VastusError
from app.recordings.formats.detection import HEAD_BYTES, WORKBOOK_MARKS
from app.recordings.formats.workbook import cell_text
from app.recordings.muscles import side_of, words_in
from app.recordings.sheets import opened_workbook, rows_of
from app.recordings.text.encoding import encoding_of

DateOrder = Literal["dmy", "mdy"]
MAX_LIST_BYTES = 16 * 2**20
MAX_PATIENTS = 20_000
HEADINGS = {
    "mrn": r"mrn|hn|id|(medical )?record (number|no)|(patient|hospital) ?(id|number|no)",
    "family_name": r"(family|last) ?name|surname|nachname|apellidos?",
    "given_name": r"(given|first) ?names?|forenames?|vorname",
    "name": r"(patient |full )?name|patient",
    "birth_date": r"birth ?(date|day)|date of birth|dob|d o b|born|geburtsdatum",
    "sex": r"sex|gender|geschlecht",
    "weight_kg": r"weight( kg)?|gewicht( kg)?",
    "affected_side": r"(affected |operated )?(side|knee|leg)",
    "diagnosis": r"diagnosis|diagnose",
    "surgery_date": r"(surgery|operation) date|date of (surgery|operation)",
    "notes": r"notes?|comments?|remarks?",
}
SEXES = {"f": "female", "w": "female", "m": "male", "o": "other", "u": "unknown"}
YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ T][\d:.]+)?")
YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(?: [\d:]+)?")


@dataclass(frozen=True)
class PatientSheet:
    """The fields of each row by its number in the file, as text that is still to be validated."""

    rows: dict[int, dict[str, str]]
    unused_columns: list[str]


def read_patient_sheet(path: Path, date_order: DateOrder | None, encoding: str | None) -> PatientSheet:
    table = table_in(path, encoding)
    start = next((index for index, row in enumerate(table[:20]) if "mrn" in map(field_of, row)), None)
    if start is None:
        raise VastusError(
            "The list has no column of record numbers. Head the columns mrn, family_name and given_name."
        )
    fields = [field_of(heading) for heading in table[start]]
    if twice := next((field for field in fields if field and fields.count(field) > 1), None):
        raise VastusError(f"Two columns of the list could both be {twice}. Rename or remove one.")
    if not {"family_name", "name"} & set(fields):
        raise VastusError("The list has no column of names. Head them family_name and given_name.")
    rows = {
        number: {field: cell for field, cell in zip(fields, row, strict=False) if field and cell}
        for number, row in enumerate(table[start + 1 :], start + 2)
        if any(row)
    }
    if len(rows) > MAX_PATIENTS:
        raise TooLarge(f"The list has more than {MAX_PATIENTS:,} patients. Import it in parts.")
    dates = [row.get(field, "") for row in rows.values() for field in ("birth_date", "surgery_date")]
    order = date_order or order_of(dates)
    unused = [heading for heading, field in zip(table[start], fields, strict=True) if heading and not field]
    return PatientSheet({number: in_our_terms(row, order) for number, row in rows.items()}, unused)


def table_in(path: Path, encoding: str | None) -> list[list[str]]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_LIST_BYTES + 1)
    except OSError as error:
        raise VastusError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(content) > MAX_LIST_BYTES:
        raise TooLarge(f"The list is larger than {MAX_LIST_BYTES // 2**20} MiB. Import it in parts.")
    if content.startswith(WORKBOOK_MARKS):
        with opened_workbook(path) as workbook:
            rows = next(filter(None, (rows_of(workbook, name) for name in workbook.sheet_names)), [])
        return [[cell_text(c.date() if isinstance(c, datetime) else c) for c in row] for row in rows]
    if not content or not encoding_of(content[:HEAD_BYTES], encoding):
        raise VastusError("The list is empty, or neither CSV nor a workbook. Save it as one of those.")
    try:
        text = content.decode(encoding_of(content, encoding) or "utf-8").removeprefix("\ufeff")
        head = text[:HEAD_BYTES].splitlines()[:20]
        separator = max(",;\t|", key=lambda s: max(known_headings(line, s) for line in head or [""]))
        lines = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
        return [[cell.strip() for cell in row] for row in lines]
    except UnicodeError:
        raise VastusError(
            "The list's encoding is unclear. Save it as XLSX or UTF-8, or give --encoding."
        ) from None
    except csv.Error:
        raise VastusError("The list has a quotation mark that is never closed. Correct it.") from None


def known_headings(line: str, separator: str) -> int:
    return sum(bool(field_of(cell)) for cell in line.split(separator))


def field_of(heading: str) -> str | None:
    words = words_in(heading[:100])
    return next((field for field, pattern in HEADINGS.items() if re.fullmatch(pattern, words)), None)


def order_of(dates: list[str]) -> DateOrder:
    """A day above 12 settles it for the whole list, and so do dots."""
    found = [each for text in dates if (each := YEAR_LAST.fullmatch(text))]
    proven: set[DateOrder] = {"dmy" for each in found if int(each[1]) > 12 or each[2] == "."}
    proven |= {"mdy" for each in found if int(each[3]) > 12}
    doubtful = next((each[0] for each in found if int(each[1]) != int(each[3])), None)
    if len(proven) != 1 and doubtful:
        raise VastusError(
            f"In dates such as {doubtful}, day and month could be either way round. Give --date-order."
        )
    return proven.pop() if proven else "dmy"


def in_our_terms(row: dict[str, str], order: DateOrder) -> dict[str, str]:
    """What is not understood is passed on as it is, to be refused by its field's own rule."""
    fields = {"given_name": ""} | row
    if (name := fields.pop("name", "")) and "family_name" not in row:
        family_name, comma, given_name = name.partition(",")
        if comma:
            fields |= {"family_name": family_name, "given_name": given_name}
        elif "given_name" in row or " " not in name:  # which of several words is the family's is not guessed
            fields["family_name"] = name
    for field in row.keys() & {"birth_date", "surgery_date"}:
        fields[field] = iso_date(row[field], order)
    if sex := row.get("sex", "").lower():
        fields["sex"] = SEXES.get(sex, sex)
    if side := row.get("affected_side", "").lower():
        fields["affected_side"] = side_of(side) or ("both" if side == "bilateral" else side)
    if weight := row.get("weight_kg"):
        fields["weight_kg"] = weight.replace(",", ".").removesuffix("kg").strip()
    return fields


def iso_date(text: str, order: DateOrder) -> str:
    if found := YEAR_FIRST.fullmatch(text):
        year, month, day = found.groups()
    elif found := YEAR_LAST.fullmatch(text):
        year, (day, month) = found[4], (found[1], found[3]) if order == "dmy" else (found[3], found[1])
    else:
        return text
    return f"{year}-{month:0>2}-{day:0>2}"
