"""The list of commands, loaded one at a time."""

from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

# In the order of the help page. A name that is a Python keyword has a module with a trailing underscore.
COMMANDS = (
    *("demo", "serve", "user", "token", "bridge", "devices", "simulate"),
    *("analyze", "inspect", "calibrate", "compare", "import", "backup", "restore"),
)


class LazyCommands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        module = f"app.cli.{'import_' if cmd_name == 'import' else cmd_name}"
        if cmd_name not in COMMANDS:
            return None
        command = typer.main.get_command(import_module(module).command)
        command.name = cmd_name
        return command


root = typer.Typer(
    cls=LazyCommands, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)


def print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("vastus"))
        raise typer.Exit


@root.callback()
def vastus(
    version: Annotated[
        bool, typer.Option("--version", callback=print_version, help="Print the version.")
    ] = False,
) -> None:
    """Knee rehabilitation sessions: surface EMG, biofeedback and CPM control."""
