"""The `vastus` command. Each command is a module here that defines `command`, a Typer application.

Only the module of the command that runs is imported, and it imports its heavy parts inside its function.
"""

import io
import os
import sys

from app.errors import VastusError


def main() -> None:
    # Our products are small, so a pool of threads for them only costs time to start and takes others' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from app.cli.root import root

    if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe on Windows has a code page that lacks most scripts
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        root(prog_name="vastus")
    except VastusError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
