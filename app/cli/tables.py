"""Tables for the terminal."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from app.recordings.recording import printable
from app.reports.plots.colours import VL_COLOUR, VM_COLOUR

Cell = str | int | float | None


def terminal() -> Console:
    """A console that takes text as text. In a pipe it is wide enough never to cut a number."""
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = max(console.width, 120)
    return console


def shown(value: Cell, digits: int = 4) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:#.{digits}g}".rstrip(".")
    return "-" if value is None else str(value)


def fixed(value: float | None, decimals: int = 1) -> str:
    return "-" if value is None else f"{value:z.{decimals}f}"


def print_heading(console: Console, text: str) -> None:
    console.print(f"\n{printable(text)}", style="bold")


def print_table(
    console: Console,
    title: str,
    headings: Sequence[str],
    rows: Iterable[Sequence[Any]],
    text: Sequence[int] = (),
) -> None:
    """Numbers stand to the right, and the columns in `text` to the left. An empty column is left out."""
    cells = [[shown(value) for value in row] for row in rows]
    kept = [index for index in range(len(headings)) if any(row[index] not in ("-", "") for row in cells)]
    if len(kept) < 2:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index in kept:
        colour = {"VL": VL_COLOUR, "VM": VM_COLOUR}.get(
            headings[index].split()[0] if headings[index] else "", ""
        )
        table.add_column(
            Text(headings[index], colour), justify="left" if index in text else "right", overflow="fold"
        )
    for row in cells:
        table.add_row(*(row[index] for index in kept))
    print_heading(console, title)
    console.print(table)


def print_list(console: Console, title: str, items: Sequence[str]) -> None:
    if items:
        print_heading(console, title)
        grid = Table.grid(padding=(0, 1))
        for item in items:
            grid.add_row("-", item)
        console.print(grid)
