"""The CPM state machine's one transition table.

Invariants, which the tests check on the table itself:
- The motor is driven only in an active state, and the only way into those is a person's command in `idle`.
- Every state takes a stop and a fault, and neither leads to an active state.
- The only way out of `fault` is a person's reset, which the machine has to accept.
A cause that has no entry for a state is refused there.
"""

from enum import StrEnum

from app.wire.cpm_link import State


class Cause(StrEnum):
    CONNECTED = "connected"
    DISCONNECTED = "disconnected"
    MOVE = "start, home or release"
    HOME = "home"
    RUN = "run"
    RELEASE = "release"
    FINISHED = "finished"
    STOP = "stop"
    STANDSTILL = "standstill"
    FAULT = "fault"
    RESET = "reset"
    CLEARED = "cleared"


_ACTIVE = {Cause.STOP: State.STOPPING, Cause.FAULT: State.FAULT}
_MOVING = _ACTIVE | {Cause.FINISHED: State.STOPPING}

TRANSITIONS: dict[State, dict[Cause, State]] = {
    State.OFFLINE: {Cause.CONNECTED: State.IDLE, Cause.STOP: State.OFFLINE, Cause.FAULT: State.FAULT},
    State.IDLE: {
        Cause.MOVE: State.STARTING,
        Cause.DISCONNECTED: State.OFFLINE,
        Cause.STOP: State.IDLE,
        Cause.RESET: State.IDLE,
        Cause.FAULT: State.FAULT,
    },
    State.STARTING: {Cause.HOME: State.HOMING, Cause.RUN: State.RUNNING, Cause.RELEASE: State.RELEASING}
    | _ACTIVE,
    State.HOMING: {Cause.RUN: State.RUNNING} | _MOVING,
    State.RUNNING: _MOVING,
    State.RELEASING: _MOVING,
    State.STOPPING: {Cause.STANDSTILL: State.IDLE, Cause.STOP: State.STOPPING, Cause.FAULT: State.FAULT},
    State.FAULT: {Cause.RESET: State.RESETTING, Cause.STOP: State.FAULT, Cause.FAULT: State.FAULT},
    State.RESETTING: {Cause.CLEARED: State.IDLE, Cause.STOP: State.FAULT, Cause.FAULT: State.FAULT},
}


def diagram() -> str:
    """The table as a Mermaid diagram, without the causes that change nothing."""
    lines = ["stateDiagram-v2", f"    [*] --> {State.OFFLINE}"]
    for state, exits in TRANSITIONS.items():
        for target in dict.fromkeys(exits.values()):
            if target is not state:
                causes = ", ".join(cause for cause in exits if exits[cause] is target)
                lines.append(f"    {state} --> {target}: {causes}")
    return "\n".join(lines)
