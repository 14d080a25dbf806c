"""Who may do what. Every route names one right with `@needs`, and a route that names none is closed."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar

from app.errors import Forbidden, NotSignedIn
from app.storage.credentials import Identity
from app.storage.tables.accounts import Role

MAX_BODY_BYTES = 1024 * 1024

Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])


class Right(Enum):
    """Each value ends the sentence "This role may not ..."."""

    PUBLIC = "do this"
    READ = "read the clinic's records"
    EDIT = "change the clinic's records"
    RUN_SESSIONS = "run sessions"
    PRESCRIBE = "change a prescription or a calibration"
    MOVE_MACHINE = "move a machine"
    STOP_MACHINE = "stop a machine"
    SHARE = "give out or withdraw a patient's link"
    OWN_ACCOUNT = "change a password"
    MONITOR = "read the server's metrics"
    ADMINISTER = "administer the server"
    BRIDGE = "connect as a station's bridge"
    OWN_PROGRESS = "open a patient's link"


_STAFF: frozenset[Role] = frozenset({"admin", "therapist"})

ROLES: dict[Right, frozenset[Role]] = {
    Right.READ: _STAFF | {"integration"},
    Right.EDIT: _STAFF | {"integration"},
    Right.RUN_SESSIONS: _STAFF | {"integration"},
    Right.PRESCRIBE: _STAFF,
    Right.MOVE_MACHINE: _STAFF,
    Right.STOP_MACHINE: _STAFF | {"integration"},
    Right.SHARE: _STAFF,
    Right.OWN_ACCOUNT: _STAFF,
    Right.MONITOR: frozenset({"admin", "integration"}),
    Right.ADMINISTER: frozenset({"admin"}),
    Right.BRIDGE: frozenset({"station"}),
    Right.OWN_PROGRESS: frozenset({"patient"}),
}


@dataclass(frozen=True)
class Rule:
    right: Right
    max_body_bytes: int


_RULES: dict[Callable[..., Any], Rule] = {}


def needs(right: Right, *, max_body_bytes: int = MAX_BODY_BYTES) -> Callable[[Endpoint], Endpoint]:
    """Goes between the route's decorator and its function."""

    def register(endpoint: Endpoint) -> Endpoint:
        _RULES[endpoint] = Rule(right, max_body_bytes)
        return endpoint

    return register


def rule_of(endpoint: Callable[..., Any]) -> Rule | None:
    return _RULES.get(endpoint)


def require(who: Identity | None, right: Right) -> None:
    if right is Right.PUBLIC:
        return
    if not who:
        raise NotSignedIn("Sign in, or send a token as `Authorization: Bearer TOKEN`.")
    if who.role not in ROLES[right]:
        raise Forbidden(f"The role {who.role} may not {right.value}.")
