"""Importing recordings and patient lists. An upload is never kept: a preview and its import each send it."""

import asyncio
import re
import shutil
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import fields
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Literal

from fastapi import File, Response, UploadFile
from pydantic import Field

from app.api.access import Right, needs
from app.api.fields import Body, FilledLine, Id, Moment
from app.api.patients import NewPatient
from app.api.routing import PREFIX, Router, TheClinic, Who
from app.api.session_views import Session, session_view
from app.emg.inputs import Filter, Processing
from app.errors import Conflict, Unavailable
from app.importing.enrolment import Enrolment, check_list, enrol
from app.importing.filing import Visit, file_session, imported_as
from app.importing.patient_sheet import MAX_LIST_BYTES, DateOrder
from app.importing.preparation import Recipe, prepare_files, program_of
from app.importing.preview import Preview, preview
from app.live.views import View
from app.recordings.limits import MAX_FILES, MAX_RATE_HZ, MIN_RATE_HZ
from app.recordings.options import AngleConvention, DecimalMark, ReadOptions, Side, TimeUnit
from app.storage import patients
from app.storage.database import Db
from app.therapy.program import MAX_ROUNDS, LoadKg

router = Router("import")

MAX_UPLOAD_BYTES = 256 * 2**20


class RecordingUpload(Body):
    """The fields say what the options of `vastus analyze` say. A message names them as those options."""

    files: list[UploadFile] = Field(
        min_length=1, max_length=MAX_FILES, description="One recording: a file, or a file for each channel."
    )
    vl: FilledLine | None = Field(None, description="A channel's name, or its number as `#3`.")
    vm: FilledLine | None = None
    angle: FilledLine | None = Field(None, description="A channel, or `none`.")
    side: Side | None = None
    rate_hz: Annotated[float, Field(ge=MIN_RATE_HZ, le=MAX_RATE_HZ)] | None = None
    unit: Literal["V", "mV", "uV"] | None = None
    time_unit: TimeUnit | None = None
    decimal: DecimalMark | None = None
    encoding: Id | None = None
    sheet: FilledLine | None = None
    angle_convention: AngleConvention | None = None
    rounds: Annotated[int, Field(ge=1, le=MAX_ROUNDS)] = 5
    round_seconds: Annotated[float, Field(ge=0.1, le=3600)] = 8
    filter: Filter = "none"
    notch_hz: int | None = Field(None, description="50 or 60.")
    device: Annotated[FilledLine, Field(max_length=200)] | None = Field(
        None, description="The system that recorded it. Progress joins sessions of the same device only."
    )

    def recipe(self) -> Recipe:
        reading = ReadOptions(**{field.name: getattr(self, field.name) for field in fields(ReadOptions)})
        processing = Processing(self.filter, self.notch_hz)
        return Recipe(reading, program_of(self.rounds, self.round_seconds), processing, self.device)


class NewImport(RecordingUpload):
    patient_id: Id
    started_at: Moment | None = Field(None, description="Needed unless the file states it.")
    load_kg: LoadKg | None = None


class EarlierImport(View):
    id: str
    patient_id: str
    excluded_reason: str | None


class ImportPreview(View):
    preview: Preview
    imported_as: list[EarlierImport] = Field(description="The sessions that this file has made already.")


class PatientListUpload(Body):
    file: UploadFile = Field(description="CSV or XLSX, with the headings mrn, family_name and given_name.")
    dry_run: bool = False
    date_order: DateOrder | None = Field(None, description="For dates such as 01/02/1960.")
    encoding: Id | None = None


@router.post("/imports/preview")
@needs(Right.EDIT, max_body_bytes=MAX_UPLOAD_BYTES)
async def preview_import(upload: Annotated[RecordingUpload, File()], clinic: TheClinic) -> ImportPreview:
    """The file's channels, and the result that importing it would give. Nothing is stored."""
    async with on_disk(upload.files) as paths:
        found = await clinic.bulk.run(preview, paths, upload.recipe())
    earlier = await clinic.database.run(lambda db: imported_as(db, found.fingerprint or ""))
    return ImportPreview(preview=found, imported_as=[EarlierImport.model_validate(row) for row in earlier])


@router.post(
    "/imports", status_code=201, responses={200: {"model": Session, "description": "Imported before."}}
)
@needs(Right.EDIT, max_body_bytes=MAX_UPLOAD_BYTES)
async def import_recording(
    new: Annotated[NewImport, File()], response: Response, clinic: TheClinic, who: Who
) -> Session:
    """Makes a finished session. If the patient has one from this file already, the answer is 200 with that."""
    await clinic.database.run(lambda db: patients.get_for_treatment(db, new.patient_id))
    async with on_disk(new.files) as paths:
        prepared = await clinic.bulk.run(prepare_files, paths, new.recipe())

    def write(db: Db) -> tuple[Session, bool]:
        row, is_new = file_session(
            db, who, prepared, Visit(new.patient_id, new.side, new.started_at, new.load_kg)
        )
        return session_view(db, row), is_new

    try:
        session, is_new = await clinic.database.run(write)
    except Conflict:  # the same file in another request at the same moment
        session, is_new = await clinic.database.run(write)
    if not is_new:
        await clinic.readings.record(who, "session", session.patient_id, session.id)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"{PREFIX}/sessions/{session.id}"
    return session


@router.post("/imports/patients")
@needs(Right.EDIT, max_body_bytes=MAX_LIST_BYTES)
async def import_patients(
    upload: Annotated[PatientListUpload, File()], clinic: TheClinic, who: Who
) -> Enrolment:
    """A report on each row. `saved` is false after a dry run, and if any row has a problem."""
    async with on_disk([upload.file]) as (path,):
        checked = await clinic.bulk.run(check_list, path, NewPatient, upload.date_order, upload.encoding)
    return await clinic.database.run(lambda db: enrol(db, who, checked, upload.dry_run))


@asynccontextmanager
async def on_disk(uploads: Sequence[UploadFile]) -> AsyncIterator[list[Path]]:
    """Copies for a worker process to open. They keep their names, which may be all that names a channel."""

    def copy(upload: UploadFile, folder: Path) -> Path:
        name = re.sub(r"[^\w .,()+-]", "_", re.split(r"[/\\]", upload.filename or "")[-1]).strip(". ")
        path = folder / (name.encode()[-200:].decode(errors="ignore") or "upload")
        folder.mkdir()
        with path.open("xb") as file:
            shutil.copyfileobj(upload.file, file)
        return path

    scratch = TemporaryDirectory(prefix="vastus-", ignore_cleanup_errors=True)
    try:
        try:
            paths = [
                await asyncio.to_thread(copy, each, Path(scratch.name, str(n)))
                for n, each in enumerate(uploads)
            ]
        except OSError as error:
            raise Unavailable(
                f"The server cannot hold the upload: {error.strerror}. Free some space there."
            ) from None
        yield paths
    finally:
        await asyncio.to_thread(scratch.cleanup)
