"""The `vastus` command. Each command is a module here that defines `command`, a Typer application.

Only the module of the command that runs is imported, and it imports its heavy parts inside its function.
"""

import sys

from app.errors import VastusError


def main() -> None:
    from app.cli.root import root

    try:
        root(prog_name="vastus")
    except VastusError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
