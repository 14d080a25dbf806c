"""The `vastus` command. Each command is a module here that defines `command`, a Typer application.

Only the module of the command that runs is imported, and it imports its heavy parts inside its function.
"""

import io
import sys

from app.cli.processor import tune_memory, tune_numpy
from app.errors import VastusError


def main() -> None:
    tune_numpy()
    tune_memory()
    from app.cli.plain_line import plain_command
    from app.cli.root import root

    if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe on Windows has a code page that lacks most scripts
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if command := plain_command(sys.argv[1:]):
            command([])
        else:
            root(prog_name="vastus")
    except VastusError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
