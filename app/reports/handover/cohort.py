"""A cohort for research. Each column is chosen here, and holds a number or one of a fixed set of words."""

import secrets
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from sqlalchemy import ColumnElement, select, union

from app.emg.units import to_microvolts
from app.recordings.writers.tables import Cell, Table
from app.reports.handover.archive import writing
from app.reports.progress.items import days_since, local_day
from app.storage.database import Db
from app.storage.digests import Digest
from app.storage.tables.cpm import RunRow
from app.storage.tables.patients import PatientRow
from app.storage.tables.sessions import SessionRow

OLDEST_BAND = 90  # few are older, so their age alone would point to them
HEAVIEST_BAND_KG = 150
README = """\
A de-identified cohort from Vastus.

It has no names, record numbers, ids, free text, calendar dates or times of day. `patient` is a random
pseudonym that was made for this archive and is stored nowhere, so two archives have none in common.
Someone who knows a patient's course of treatment may still recognise it: share it as personal data.

patients.csv   Age at the first treatment in this archive and weight, both in bands of five.
sessions.csv   Finished sessions. Those that a therapist excluded are left out.
rounds.csv     Their rounds, joined by `patient` and `session`.
cpm_runs.csv   Finished CPM runs.

`day` counts from the patient's first treatment in this archive. Amplitudes are in microvolts where `unit`
is uV. Where it is `other`, the gain is unknown, and they compare with no other session's. `device` numbers
the devices that one patient was measured with. An empty cell is unknown or undefined.
"""

WHEN = ("patient", "day", "days_since_surgery")
OF_SESSION = ("side", "purpose", "status", "origin", "load_kg", "pain_before", "pain_after")
OF_DIGEST = (
    *("sample_rate_hz", "window_samples", "filter", "notch_hz", "duration_s", "rounds", "trusted_rounds"),
    *("repetitions", "vm_vl_ratio", "balance_percent", "hold_s_mean", "hold_basis", "score_mean"),
)
PEAKS = tuple((muscle, figure) for muscle in ("vl", "vm") for figure in ("mean", "min", "max"))
OF_ROUND = (
    "round",
    "start_s",
    "end_s",
    "complete",
    "trusted",
    "vm_vl_ratio",
    "balance_percent",
    "hold_s",
    "score",
)
ROUND_AMPLITUDES = ("vl_rms_max", "vm_rms_max", "delta_rms_mean", "delta_rms_max")
OF_RUN = ("side", "mode", "status", "fault", "cycles", "elapsed_s", "reached_min_deg", "reached_max_deg")
OF_PLAN = ("extension_deg", "flexion_deg", "speed_deg_per_min")


@dataclass(frozen=True)
class Period:
    started_from: datetime | None = None
    started_before: datetime | None = None

    def counted(self, table: type[SessionRow] | type[RunRow]) -> ColumnElement[bool]:
        counted: ColumnElement[bool]
        if table is SessionRow:
            counted = SessionRow.digest.is_not(None) & SessionRow.excluded_reason.is_(None)
        else:
            counted = RunRow.status.not_in(("running", "refused"))
        if self.started_from:
            counted &= table.started_at >= self.started_from
        return counted & (table.started_at < self.started_before) if self.started_before else counted


@dataclass(frozen=True)
class Subject:
    pseudonym: str
    patient: PatientRow
    sessions: Sequence[SessionRow]
    runs: Sequence[RunRow]

    @property
    def first_day(self) -> date:
        return local_day(
            min([each.started_at for each in self.sessions[:1]] + [each.started_at for each in self.runs[:1]])
        )

    def when(self, at: datetime) -> list[Cell]:
        day = local_day(at)
        return [self.pseudonym, (day - self.first_day).days, days_since(self.patient.surgery_date, day)]


def treated(db: Db, period: Period) -> list[str]:
    """The ids of the patients who belong to the cohort."""
    return list(
        db.scalars(union(*(select(t.patient_id).where(period.counted(t)) for t in (SessionRow, RunRow))))
    )


def write_cohort(database_url: str, file: Path, patient_ids: list[str], period: Period) -> None:
    # In the pseudonyms' order, so that a row's place tells nothing either.
    pseudonyms = sorted((f"P{secrets.token_hex(8)}", each) for each in patient_ids)
    with writing(database_url, file) as (db, archive):
        archive.add("README.txt", README.encode())
        for name, headings, rows_of in _TABLES:
            subjects = filter(None, (_subject(db, *each, period) for each in pseudonyms))
            archive.add_table(Table(name, headings, (row for each in subjects for row in rows_of(each))))


def age_band(birth_date: str | None, on: date) -> str | None:
    """A birth date without its month or day counts from the first."""
    if not birth_date:
        return None
    year, month, day = map(int, f"{birth_date}-01-01"[:10].split("-"))
    return _band(on.year - year - ((on.month, on.day) < (month, day)), OLDEST_BAND)


def _band(value: float | None, top: int) -> str | None:
    """With "to", since a spreadsheet would take 5-9 for a date."""
    if value is None or value < 0:
        return None
    low = int(value) // 5 * 5
    return f"{top} or more" if low >= top else f"{low} to {low + 4}"


def _subject(db: Db, pseudonym: str, patient_id: str, period: Period) -> Subject | None:
    sessions = select(SessionRow).filter_by(patient_id=patient_id).where(period.counted(SessionRow))
    runs = select(RunRow).filter_by(patient_id=patient_id).where(period.counted(RunRow))
    treatments = (
        db.scalars(sessions.order_by(SessionRow.started_at, SessionRow.id)).all(),
        db.scalars(runs.order_by(RunRow.started_at, RunRow.id)).all(),
    )
    return Subject(pseudonym, db.get_one(PatientRow, patient_id), *treatments) if any(treatments) else None


def _patient(subject: Subject) -> Iterator[list[Cell]]:
    patient = subject.patient
    bands = age_band(patient.birth_date, subject.first_day), _band(patient.weight_kg, HEAVIEST_BAND_KG)
    yield [subject.pseudonym, *bands, patient.sex, patient.affected_side, patient.demo]


def _sessions(subject: Subject) -> Iterator[list[Cell]]:
    devices = list(dict.fromkeys(session.device for session in subject.sessions))
    for number, session in enumerate(subject.sessions, 1):
        digest = Digest.model_validate(session.digest)
        peaks, motion = [getattr(getattr(digest, m), f) for m, f in PEAKS], digest.range_of_motion
        yield [
            *(*subject.when(session.started_at), number, devices.index(session.device) + 1),
            *(getattr(session, name) for name in OF_SESSION),
            *(getattr(digest, name) for name in OF_DIGEST),
            *_amplitudes(digest.unit, [*peaks, digest.delta_rms_sum]),
            *(digest.vl.percent_of_reference, digest.vm.percent_of_reference),
            *((motion.min_deg, motion.max_deg) if motion else (None, None)),
            " ".join(digest.quality_warnings),
        ]


def _rounds(subject: Subject) -> Iterator[list[Cell]]:
    for number, session in enumerate(subject.sessions, 1):
        result = session.result or {}
        for each in result["rounds"]:
            amplitudes = _amplitudes(result["unit"], [each[name] for name in ROUND_AMPLITUDES])
            yield [subject.pseudonym, number, *(each[name] for name in OF_ROUND), *amplitudes]


def _runs(subject: Subject) -> Iterator[list[Cell]]:
    for run in subject.runs:
        figures = [*(getattr(run, name) for name in OF_RUN), *(run.plan[name] for name in OF_PLAN)]
        yield [*subject.when(run.started_at), *figures]


def _amplitudes(unit: str | None, values: Sequence[float | None]) -> list[Cell]:
    """The unit, then the values. A unit that is no voltage is text from a file, and so is not repeated."""
    factor = to_microvolts(unit)
    return ["uV" if factor else "other", *(value and value * (factor or 1) for value in values)]


_TABLES: tuple[tuple[str, Sequence[str], Callable[[Subject], Iterator[list[Cell]]]], ...] = (
    ("patients", ("patient", "age_years", "weight_kg", "sex", "affected_side", "demo"), _patient),
    (
        "sessions",
        (
            *(*WHEN, "session", "device", *OF_SESSION, *OF_DIGEST, "unit"),
            *(f"{muscle}_peak_{figure}" for muscle, figure in PEAKS),
            *("delta_rms_sum", "vl_percent_of_reference", "vm_percent_of_reference"),
            *("min_deg", "max_deg", "quality_warnings"),
        ),
        _sessions,
    ),
    ("rounds", ("patient", "session", *OF_ROUND, "unit", *ROUND_AMPLITUDES), _rounds),
    ("cpm_runs", (*WHEN, *OF_RUN, *OF_PLAN), _runs),
)
