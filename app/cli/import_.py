"""`vastus import`: a folder of recordings, or a list of patients, into the server's database."""

from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.reading import (
    FilterOption,
    JsonOption,
    NotchOption,
    RoundSecondsOption,
    RoundsOption,
    with_read_options,
)
from app.errors import VastusError
from app.recordings.options import ReadOptions

command = typer.Typer(add_completion=False)
DATE_FORMS = ["%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%dT%H:%M:%S%z"]


@command.command()
@with_read_options()
def import_(
    reading: ReadOptions,
    path: Annotated[Path, typer.Argument(exists=True, metavar="PATH", help="A folder, or one file.")],
    patient: Annotated[
        str | None,
        typer.Option(
            metavar="MRN", help="Whose they are. Without it, each subfolder is named by record number."
        ),
    ] = None,
    date: Annotated[
        datetime | None,
        typer.Option(
            formats=DATE_FORMS, metavar="YYYY-MM-DD", help="By default from each file, or from its name."
        ),
    ] = None,
    load_kg: Annotated[float | None, typer.Option(help="The load on the ankle.")] = None,
    device: Annotated[str | None, typer.Option(help="The system that recorded them.")] = None,
    rounds: RoundsOption = 5,
    round_seconds: RoundSecondsOption = 8.0,
    filter: FilterOption = "none",
    notch: NotchOption = None,
    patient_list: Annotated[
        bool, typer.Option("--patient-list", help="PATH is a list of patients, as CSV or XLSX.")
    ] = False,
    date_order: Annotated[Literal["dmy", "mdy"] | None, typer.Option(help="Of a list's dates.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Report what would happen, and save nothing.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Add recordings to patients' histories, or patients from a list. Run it where the server runs."""
    from app.cli.import_reports import report_folder, report_list
    from app.emg.inputs import Processing
    from app.importing.folder import FolderImport
    from app.importing.preparation import Recipe, program_of
    from app.recordings.recording import printable
    from app.settings import read_settings
    from app.storage import audit
    from app.storage.migrate import open_database

    if load_kg is not None and not 0 <= load_kg <= 200:
        raise VastusError(f"--load-kg is {load_kg:g}. Give 0 to 200.")
    recipe = Recipe(
        reading, program_of(rounds, round_seconds), Processing(filter, notch), device and printable(device)
    )
    with closing(open_database(read_settings().database)) as database:
        if patient_list:
            from app.api.patients import NewPatient
            from app.importing.enrolment import check_list, enrol

            checked = check_list(path, NewPatient, date_order, reading.encoding)
            with database.transaction() as db:
                enrolment = enrol(db, audit.COMMAND_LINE, checked, dry_run)
            is_sound = report_list(enrolment, as_json)
        else:
            is_sound = report_folder(
                FolderImport(database, path, recipe, patient, date, load_kg, dry_run), as_json
            )
    if not is_sound:
        raise typer.Exit(1)
