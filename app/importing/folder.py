"""Imports a folder of recordings, each file in a transaction of its own."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Literal

from app.errors import Unavailable, VastusError
from app.importing.filing import Visit, file_session
from app.importing.preparation import Recipe, prepare
from app.recordings.dates import date_in
from app.recordings.muscles import side_of
from app.recordings.reader import read_recording
from app.recordings.recording import Recording
from app.storage import audit, patients
from app.storage.database import Database


@dataclass(frozen=True)
class FileReport:
    file: str
    outcome: Literal["imported", "duplicate", "failed"]
    detail: str
    session_id: str | None = None


def files_in(path: Path) -> list[Path]:
    """In all subfolders, without hidden files, Excel's lock files and LabVIEW's index files."""
    if not path.is_dir():
        return [path]
    found = []
    for folder, subfolders, names in os.walk(path):
        subfolders[:] = [name for name in subfolders if not name.startswith(".")]
        found += [
            Path(folder, n) for n in names if not n.startswith((".", "~$")) and not n.endswith("_index")
        ]
    return sorted(found)


@dataclass(frozen=True)
class FolderImport:
    """With no `mrn`, each folder directly inside `root` is named after its patient's record number."""

    database: Database
    root: Path
    recipe: Recipe
    mrn: str | None = None
    started_at: datetime | None = None
    load_kg: float | None = None
    dry_run: bool = False

    def run(self, files: Sequence[Path]) -> Iterator[FileReport]:
        """A report for each file. The files of a folder that hold one channel each make one recording."""
        single: dict[Path, list[Path]] = defaultdict(list)
        for file in files:
            if (report := self._attempt([file])) is None:
                single[file.parent].append(file)
            else:
                yield report
        for group in single.values():
            report = self._attempt(group) or FileReport(
                "", "failed", "It holds only one channel. VL and VM are needed."
            )
            yield from (replace(report, file=self._name(file)) for file in group)

    def _attempt(self, paths: list[Path]) -> FileReport | None:
        try:
            recording = read_recording(paths, self.recipe.reading)
            return self._file(paths, recording) if len(recording.channels) > 1 else None
        except Unavailable:
            raise
        except VastusError as error:
            return FileReport(self._name(paths[0]), "failed", str(error))

    def _file(self, paths: list[Path], recording: Recording) -> FileReport:
        prepared, name = prepare(paths, recording, self.recipe), self._name(paths[0])
        if not (mrn := self.mrn or (Path(name).parts[:-1] or [""])[0]):
            raise VastusError("It is in no patient's folder. Move it there, or give --patient.")
        side = prepared.side or side_of(str(Path(name).with_suffix("")).removeprefix(mrn))
        started_at = self.started_at or prepared.started_at or date_in(name.removeprefix(mrn))
        with self.database.transaction() as db:
            if not (patient := patients.with_mrn(db, mrn)):
                raise VastusError(f"No patient has the record number {mrn!r}. Add the patient first.")
            visit = Visit(patient.id, side, started_at, self.load_kg)
            session, is_new = file_session(db, audit.COMMAND_LINE, prepared, visit)
            codes = sorted({warning.code for warning in prepared.result.warnings})
            detail = f"{mrn}, {session.side}, {session.started_at.astimezone():%Y-%m-%d %H:%M}"
            detail += f". Warnings: {', '.join(codes)}" if codes and is_new else ""
            session_id = None if self.dry_run and is_new else session.id
            if self.dry_run:
                db.rollback()
        return FileReport(name, "imported" if is_new else "duplicate", detail, session_id)

    def _name(self, file: Path) -> str:
        return file.name if file == self.root else file.relative_to(self.root).as_posix()
