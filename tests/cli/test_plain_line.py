"""A plain command line means what Typer would make of it, and any other is left to Typer."""

import inspect
import os
import subprocess
from importlib import import_module

import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st

from app.cli.analyze import analyze
from app.cli.plain_line import COMMANDS, plain_arguments
from tests.recordings.samples import rows, saved
from tests.support.processes import VASTUS, environment, vastus

WORDS = (
    *(
        "0",
        "5",
        "007",
        "5.0",
        "8.5",
        "1e3",
        "-1",
        "1_0",
        "٣",
        "nan",
        "",
        " ",
        "-",
        "--",
        "--help",
        "--rounds=3",
    ),
    *(
        "VL",
        "Vasto Medial",
        "none",
        "bandpass",
        "Bandpass",
        "left",
        "ms",
        "comma",
        "inner",
        "utf-8",
        "out.png",
    ),
    *(__file__, "."),
)


def typer_s(name):
    return typer.main.get_command(import_module(f"app.cli.{name}").command)


def is_left_to_typer_or_agrees(name, words):
    ours = plain_arguments(getattr(import_module(f"app.cli.{name}"), name), words)
    if ours is None:
        return "left"
    theirs = typer_s(name).make_context(name, list(words)).params
    theirs["files"] = list(theirs["files"])
    assert {key: repr(value) for key, value in ours.items()} == {
        key: repr(value) for key, value in theirs.items()
    }
    return "agrees"


@pytest.mark.parametrize("name", COMMANDS)
def test_each_option_with_each_kind_of_word(name):
    flags = [option.opts[0] for option in typer_s(name).params if option.name != "files"]
    taken = {
        flag
        for flag in flags
        for word in WORDS
        if is_left_to_typer_or_agrees(name, [__file__, flag, word]) == "agrees"
    }
    assert taken == set(flags) - {"--plot", "--export"}


@given(
    st.lists(
        st.sampled_from([".", "--json", "--rounds 3", "--rounds 4", "--vl 1", "--vl", "--rate 2.5", "x"])
    )
)
def test_in_any_order_and_number(parts):
    outcome = is_left_to_typer_or_agrees("analyze", " ".join(parts).split())
    if "." in parts and not {"--vl", "x"} & set(parts):
        assert outcome == "agrees"


@pytest.mark.parametrize(
    "words", [[], ["--json"], ["*.csv"], [".", "--rounds"], [".", "--help"], [".", "--no-json"]]
)
def test_what_needs_explaining_is_left_to_typer(words):
    assert plain_arguments(analyze, words) is None


@pytest.mark.parametrize("name", COMMANDS)
def test_no_option_has_a_check_or_a_source_that_would_be_passed_over(name):
    for parameter in inspect.signature(getattr(import_module(f"app.cli.{name}"), name)).parameters.values():
        info = parameter.annotation.__metadata__[0]
        assert [info.min, info.max, info.callback, info.parser, info.envvar] == [None] * 5, parameter.name


@pytest.fixture
def table(tmp_path):
    return saved(tmp_path, ["time,VL,VM", *rows("{t:.3f},{vl},{vm}")])


def test_it_prints_the_same_without_loading_pydantic(table):
    plain, other = (
        vastus("analyze", table, *rounds, "--json", env={"PYTHONPROFILEIMPORTTIME": 1})
        for rounds in (["--rounds", "2"], ["--rounds=2"])
    )
    assert (plain.returncode, plain.stdout) == (0, other.stdout)
    assert " pydantic\n" in other.stderr
    assert " pydantic\n" not in plain.stderr


def test_a_closed_pipe_ends_it_without_a_traceback(table):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing) as closed:
        command = [*VASTUS, "analyze", table, "--json"]
        run = subprocess.run(command, env=environment(), stdout=closed, stderr=subprocess.PIPE, timeout=60)
    assert (run.returncode, run.stderr) == (1, b"")
