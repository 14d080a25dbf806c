from pathlib import Path

import pytest

from app.therapy.cpm.states import TRANSITIONS, Cause, diagram
from app.wire.cpm_link import State

EDGES = [(state, cause, target) for state, exits in TRANSITIONS.items() for cause, target in exits.items()]


@pytest.mark.parametrize("state", State)
def test_every_state_takes_a_stop_and_a_fault(state):
    assert not TRANSITIONS[state][Cause.STOP].active
    assert TRANSITIONS[state][Cause.FAULT] is State.FAULT


def test_motion_begins_only_with_a_command_in_idle():
    ways_in = [(state, cause) for state, cause, target in EDGES if target.active and not state.active]
    assert ways_in == [(State.IDLE, Cause.MOVE)]


def test_only_an_accepted_reset_leads_out_of_a_fault():
    latched = (State.FAULT, State.RESETTING)
    ways_out = [edge for edge in EDGES if edge[0] in latched and edge[2] is not State.FAULT]
    assert ways_out == [
        (State.FAULT, Cause.RESET, State.RESETTING),
        (State.RESETTING, Cause.CLEARED, State.IDLE),
    ]


def test_the_documented_diagram_is_the_table():
    assert diagram() in (Path(__file__).parents[3] / "docs/cpm-protocol.md").read_text(encoding="utf-8")
