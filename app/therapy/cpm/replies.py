"""What the state machine owes the server: one outcome for each command, and events for the log."""

from typing import Literal

from app.wire.cpm_faults import Fault
from app.wire.cpm_link import Event, Outcome, Progress, RunEnd

UNCONFIRMED = "The machine has not confirmed the stop. If it moves, press its own stop switch."


class Replies:
    def __init__(self) -> None:
        self.outcomes: list[Outcome] = []
        self.events: list[Event] = []  # the journal gives each its id
        self._awaited: int | None = None
        self._stops: list[tuple[int, float]] = []

    def outcome(
        self, number: int, result: Literal["done", "refused", "unconfirmed"], reason: str | None = None
    ) -> None:
        self.outcomes.append(Outcome(number=number, result=result, reason=reason and reason[:500]))

    def expect(self, number: int) -> None:
        self._awaited = number

    def succeed(self) -> None:
        if self._awaited is not None:
            self.outcome(self._awaited, "done")
        self._awaited = None

    def refuse(self, reason: str) -> None:
        if self._awaited is not None:
            self.outcome(self._awaited, "refused", reason)
        self._awaited = None

    def expect_stop(self, number: int, deadline_s: float) -> None:
        self._stops.append((number, deadline_s))

    def settle_stops(self, confirmed: bool, now_s: float) -> None:
        while self._stops and (confirmed or now_s >= self._stops[0][1]):
            number, _ = self._stops.pop(0)
            self.outcome(number, "done" if confirmed else "unconfirmed", None if confirmed else UNCONFIRMED)

    def forget_commands(self) -> None:
        """Numbers belong to one connection, and would be taken for those of the next."""
        self.outcomes, self._awaited, self._stops = [], None, []

    def note(
        self,
        kind: Literal["fault", "run_ended", "trigger"],
        angle_deg: float | None,
        run: Progress | None,
        fault: Fault | None = None,
        detail: str | None = None,
        end: RunEnd | None = None,
    ) -> None:
        self.events.append(
            Event(
                event_id="new", kind=kind, angle_deg=angle_deg, run=run, fault=fault, detail=detail, end=end
            )
        )
