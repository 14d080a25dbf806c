"""What `vastus backup` and `vastus restore` show while they work, and afterwards."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress as Bars
from rich.progress import TaskID

from app.storage.backup.archive import Manifest, Progress


@contextmanager
def progress_shown() -> Iterator[Progress]:
    """On standard error: a bar for each step at a terminal, and a line for each tenth in a log."""
    console = Console(stderr=True, highlight=False)
    bars: dict[str, TaskID] = {}
    tenths: dict[str, int] = {}

    def as_bar(step: str, done: int, total: int) -> None:
        if step not in bars:
            bars[step] = display.add_task(step)
        display.update(bars[step], completed=done, total=total)

    def as_line(step: str, done: int, total: int) -> None:
        if tenths.get(step, 0) < 10 * done // total:
            tenths[step] = 10 * done // total
            console.print(f"{step}: {done / total:.0%}")

    if console.is_terminal:
        with Bars(console=console) as display:
            yield as_bar
    else:
        yield as_line


def contents(manifest: Manifest) -> str:
    rows = {name: member.rows for name, member in manifest.tables.items()}
    return (
        f"patients: {rows.get('patients', 0):,}, sessions: {rows.get('sessions', 0):,}, "
        f"rows in all: {sum(rows.values()):,}, as of {manifest.created_at:%Y-%m-%d %H:%M} UTC"
    )
