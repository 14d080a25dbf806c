"""What `vastus import` prints. Each function returns whether all went well."""

from collections import Counter

from rich.console import Console
from rich.progress import track

from app.cli.reading import print_json
from app.cli.tables import print_list, print_table, terminal
from app.errors import VastusError
from app.importing.enrolment import Enrolment
from app.importing.folder import FolderImport, files_in
from app.recordings.recording import printable


def report_folder(job: FolderImport, as_json: bool) -> bool:
    if not (files := files_in(job.root)):
        raise VastusError(f"The folder {job.root} holds no files. Name the folder with the recordings.")
    bar = Console(stderr=True)
    steps = track(
        job.run(files), "Importing", len(files), console=bar, transient=True, disable=not bar.is_terminal
    )
    reports = sorted(steps, key=lambda report: report.file)
    counts = Counter(report.outcome for report in reports)
    if as_json:
        print_json({"saved": not job.dry_run, "files": reports})
    else:
        rows = [(printable(each.file), each.outcome, each.detail) for each in reports]
        print_table(console := terminal(), "Files", ("File", "Outcome", "Detail"), rows, text=[0, 1, 2])
        console.print(
            f"\n{counts['imported']} imported, {counts['duplicate']} there already, {counts['failed']} failed."
            + (" This was a dry run: nothing was saved." if job.dry_run else "")
        )
    return not counts["failed"]


def report_list(enrolment: Enrolment, as_json: bool) -> bool:
    counts = Counter(each.outcome for each in enrolment.patients)
    if as_json:
        print_json(enrolment)
    else:
        rows = [
            (
                each.row,
                *map(printable, (each.mrn, each.name, each.birth_date or "")),
                each.problem or each.outcome,
            )
            for each in enrolment.patients
        ]
        headings = ("Row", "Record number", "Name", "Born", "Outcome")
        print_table(console := terminal(), "Patients", headings, rows, text=[1, 2, 3, 4])
        print_list(
            console, "Columns that are not used", [printable(name) for name in enrolment.unused_columns]
        )
        saved = "The new ones were saved." if enrolment.saved else "Nothing was saved."
        console.print(
            f"\n{counts['new']} new, {counts['known']} known, {counts['problem']} with a problem. {saved}"
        )
    return not counts["problem"]
