"""The `cpm_*` messages on the websocket between a bridge and the server. See docs/cpm-protocol.md.

A command that can move the machine names the connection that it is meant for, has a rising number, and
expires at a time on the bridge's own clock, so the two computers' clocks need not agree. Stop needs none of
this to be right.
"""

from enum import StrEnum
from typing import Annotated, Any, Literal, TypedDict, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from app.wire.bridge_link import ProtocolError
from app.wire.cpm_faults import Fault
from app.wire.cpm_plan import Angle, Finite, Limits, Mode, Plan

HEARTBEAT_S = 0.2  # from the server, while the machine is active or a command awaits its outcome
SERVER_SILENCE_S = 1.0
COMMAND_LIFE_S = 2.0
ACTIVE_STATUS_S = 0.2
IDLE_STATUS_S = 30.0  # keeps the server's idea of the bridge's clock fresh

Id = Annotated[str, Field(pattern=r"^[A-Za-z0-9-]{1,64}$")]
Number = Annotated[int, Field(ge=0, le=2**53)]
Text = Annotated[str, Field(max_length=500)]
Phase = Literal["approaching", "flexing", "extending", "pausing", "waiting", "awaiting_rest"]
RunEnd = Literal["completed", "stopped", "fault"]


class State(StrEnum):
    OFFLINE = "offline"
    IDLE = "idle"
    STARTING = "starting"
    HOMING = "homing"
    RUNNING = "running"
    RELEASING = "releasing"
    STOPPING = "stopping"
    FAULT = "fault"
    RESETTING = "resetting"

    @property
    def active(self) -> bool:
        """Whether the motor may be driven."""
        return self in (State.STARTING, State.HOMING, State.RUNNING, State.RELEASING)


class Heartbeat(Finite):
    type: Literal["cpm_heartbeat"] = "cpm_heartbeat"


class Stop(Finite):
    """Always obeyed. It also voids every command with a lower number."""

    type: Literal["cpm_stop"] = "cpm_stop"
    number: Number = 0


class Command(Finite):
    link: Id
    number: Number
    expires_at_s: float


class Start(Command):
    type: Literal["cpm_start"] = "cpm_start"
    run_id: Id
    prescription: Limits
    plan: Plan


class Home(Command):
    """Moves to the prescription's angle nearest to 0°.

    With no prescription, it moves only if a person has said that the machine is `empty`.
    """

    type: Literal["cpm_home"] = "cpm_home"
    prescription: Limits | None = None
    empty: bool = False


class Release(Command):
    """Moves slowly to `angle_deg`, by default the prescription's angle nearest to 0°."""

    type: Literal["cpm_release"] = "cpm_release"
    prescription: Limits
    angle_deg: Angle | None = None


class Reset(Command):
    type: Literal["cpm_reset"] = "cpm_reset"


class Logged(Finite):
    """The event is stored, so the bridge may forget it."""

    type: Literal["cpm_logged"] = "cpm_logged"
    event_id: Id


class Progress(Finite):
    """How far a run has come. The range reached is null until the run has measured an angle."""

    run_id: Id
    mode: Mode
    phase: Phase = "approaching"
    cycles: Number = 0
    elapsed_s: float = 0
    time_left_s: float = 0
    reached_min_deg: float | None = None
    reached_max_deg: float | None = None
    knee_deg: float | None = None  # from the plan's angle source
    effort_level: float | None = None


class Status(Finite):
    """Sent on connecting and on every change, by a bridge that has or had a machine."""

    type: Literal["cpm_status"] = "cpm_status"
    link: Id
    clock_s: float
    state: State
    connected: bool = False  # whether the bridge hears the machine
    model: Text = ""
    device_limits: Limits | None = None
    limits: Limits | None = None  # as read back from the machine, while active
    homed: bool = False
    moving: bool = False
    angle_deg: float | None = None
    commanded_deg: float | None = None  # where the motor should be now
    target_deg: float | None = None  # where the present move ends
    speed_deg_per_min: float = 0
    outputs: tuple[bool, bool] = (False, False)
    stop_confirmed: bool | None = None  # null while active; true once the machine says that it stands still
    fault: Fault | None = None
    fault_detail: Text | None = None
    run: Progress | None = None


class Outcome(Finite):
    """One per command, after the `Status` that shows its effect.

    `done`: the machine has taken the limits and the start, has stopped, or is reset. `unconfirmed`: a stop
    that the machine has not acknowledged within a second; the bridge keeps sending it.
    """

    type: Literal["cpm_outcome"] = "cpm_outcome"
    number: Number
    result: Literal["done", "refused", "unconfirmed"]
    reason: Text | None = None


class Event(Finite):
    """For the log. It is sent on every connection until `Logged` answers it, so it may arrive twice."""

    type: Literal["cpm_event"] = "cpm_event"
    event_id: Id
    age_s: Annotated[float, Field(ge=0, le=1e9)] = 0  # how long before this message it happened
    kind: Literal["fault", "run_ended", "trigger"]
    fault: Fault | None = None
    end: RunEnd | None = None
    detail: Text | None = None
    angle_deg: float | None = None
    run: Progress | None = None


ToBridge = Heartbeat | Stop | Start | Home | Release | Reset | Logged
ToServer = Status | Outcome | Event
Message = TypeVar("Message")

_TO_BRIDGE: TypeAdapter[ToBridge] = TypeAdapter(Annotated[ToBridge, Field(discriminator="type")])
_TO_SERVER: TypeAdapter[ToServer] = TypeAdapter(Annotated[ToServer, Field(discriminator="type")])


def read_from_server(fields: dict[str, Any]) -> ToBridge | None:
    """None for a type that this version does not know."""
    return _read(_TO_BRIDGE, fields)


def read_from_bridge(fields: dict[str, Any]) -> ToServer | None:
    """None for a type that this version does not know."""
    return _read(_TO_SERVER, fields)


def _read(adapter: TypeAdapter[Message], fields: dict[str, Any]) -> Message | None:
    try:
        return adapter.validate_python(fields)
    except ValidationError as error:
        first = error.errors()[0]
        if first["type"] == "union_tag_invalid" and not first["loc"]:
            return None
        raise ProtocolError(f"{'.'.join(map(str, first['loc']))}: {first['msg']}"[:500]) from None


class Stamp(TypedDict):
    link: str
    number: int
    expires_at_s: float


class Stamper:
    """The server's numbers and expiries for one connection. `now_s` is the server's monotonic clock.

    A status is already old when it arrives, so the bridge's clock is underestimated and a delay can only
    shorten a command's life.
    """

    def __init__(self) -> None:
        self._link = "none"
        self._offset_s = 0.0
        self._number = 0

    def heard(self, status: Status, now_s: float) -> None:
        self._link, self._offset_s = status.link, status.clock_s - now_s

    def number(self) -> int:
        self._number += 1
        return self._number

    def stamp(self, now_s: float) -> Stamp:
        expires_at_s = now_s + self._offset_s + COMMAND_LIFE_S
        return Stamp(link=self._link, number=self.number(), expires_at_s=expires_at_s)
