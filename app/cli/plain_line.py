"""Spares a plain command line the library behind Typer's checks, which takes a quarter of a short run to load.

Scripts run these commands once for each of thousands of files. The options are those of the command's own
signature, and whatever is unusual or wrong is left to Typer, which explains it.
"""

import inspect
import os
import re
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

import typer

COMMANDS = ("analyze", "inspect")
"""They take `files`, and options that have a default and no check but their type."""

PLAIN_VALUES: dict[type, str] = {int: r"[0-9]{1,9}", float: r"[0-9]{1,9}(\.[0-9]+)?", str: r"\w[\w .-]*"}


def plain_command(words: Sequence[str]) -> typer.Typer | None:
    """The command with its arguments filled in, so that Typer has only Ctrl-C and the like to see to."""
    if not words or words[0] not in COMMANDS:
        return None
    function = getattr(import_module(f"app.cli.{words[0]}"), words[0])
    if (arguments := plain_arguments(function, words[1:])) is None:
        return None
    command = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    command.command(add_help_option=False)(lambda: function(**arguments))
    return command


def plain_arguments(function: Callable[..., None], words: Sequence[str]) -> dict[str, Any] | None:
    """What Typer would pass for readable files, flags and `--option value`. None for any other line."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "files"]
    options = {_flag_of(each): each for each in parameters}
    arguments = {each.name: each.default for each in parameters}
    files = []
    rest = iter(words)
    for word in rest:
        if option := options.get(word):
            kind = _kind_of(option)
            arguments[option.name] = True if kind is bool else _value_of(next(rest, ""), kind)
            if arguments[option.name] is None:
                return None
        elif not word.startswith("-") and os.access(word, os.R_OK):
            files.append(Path(word))
        else:
            return None
    return arguments | {"files": files} if files else None


def _flag_of(parameter: inspect.Parameter) -> str:
    given = get_args(parameter.annotation)[1].default  # where `typer.Option` keeps its first argument
    return given if isinstance(given, str) else f"--{parameter.name.replace('_', '-')}"


def _kind_of(parameter: inspect.Parameter) -> Any:
    """The X of `Annotated[X, ...]` or `Annotated[X | None, ...]`."""
    kind = get_args(parameter.annotation)[0]
    return get_args(kind)[0] if get_origin(kind) in (Union, UnionType) else kind


def _value_of(word: str, kind: Any) -> Any:
    if get_origin(kind) is Literal:
        return word if word in get_args(kind) else None
    return kind(word) if kind in PLAIN_VALUES and re.fullmatch(PLAIN_VALUES[kind], word) else None
