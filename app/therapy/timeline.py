"""Where a session's rounds lie among its samples, and how a pause or a redo moves them.

Sample 0 is the first of round 1, so a count-in has negative numbers. The recording never stops: a round
that is paused or redone stays in the signal, and only loses its span. `at` is always the number of samples
seen so far.
"""

from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import Self

from app.emg.inputs import RoundSpan, sample_at
from app.errors import Conflict
from app.therapy.program import Program
from app.wire.stream import SessionCue

COUNT_IN_S = 3
MAX_PAUSE_S = 15 * 60
MAX_SESSION_S = 3 * 3600


@dataclass(frozen=True)
class Phase:
    """What the patient is asked to do from `start_sample` until `stop_sample`, in or before `round`."""

    cue: SessionCue
    round: int
    set: int
    start_sample: int
    stop_sample: int


@dataclass(frozen=True)
class Timeline:
    """`spans` holds rounds 1 to n in order: all of the program's, or only the finished ones while paused."""

    program: Program
    rate_hz: float
    spans: tuple[RoundSpan, ...] = ()
    paused_at: int | None = None

    @classmethod
    def of(cls, program: Program, rate_hz: float) -> Self:
        if sample_at(program.round_seconds, rate_hz) < 1:
            raise Conflict(
                f"At {rate_hz:g} Hz a round of this program holds no sample. Choose a longer round."
            )
        return cls(program, rate_hz)._planned(finished=0, start=0)

    @property
    def end(self) -> int:
        """Where the session is over if nobody steps in."""
        if self.paused_at is None:
            return self.spans[-1].stop
        return self.paused_at + self._samples(MAX_PAUSE_S)

    def finished(self, at: int) -> int:
        """How many rounds are over."""
        return bisect_right(self.spans, at, key=lambda span: span.stop)

    def paused(self, at: int) -> Self:
        """The round under way is given up, since a held contraction cannot be taken up halfway."""
        if self.paused_at is not None:
            return self
        return replace(self, spans=self.spans[: self.finished(at)], paused_at=at)

    def resumed(self, at: int) -> Self:
        return self if self.paused_at is None else self._restarted(len(self.spans), at)

    def redone(self, round_number: int, at: int) -> Self:
        """Starts again from the round under way, or from the one before it."""
        finished = self.finished(at)
        if round_number not in (finished, finished + 1) or round_number < 1:
            allowed = f"{finished} or {finished + 1}" if finished else "1"
            raise Conflict(f"Round {round_number} cannot be redone now. Only round {allowed} can.")
        return self._restarted(round_number - 1, at)

    def spans_for_analysis(self) -> tuple[RoundSpan, ...]:
        """Every round of the program. Those that a pause has left open lie past the end, never reached."""
        return self._planned(len(self.spans), max(self.end, 0)).spans

    def phase(self, at: int) -> Phase:
        """The phase that the next sample belongs to. `at` must be before `end`."""
        finished = self.finished(at)
        number = finished + 1
        marks: list[tuple[SessionCue, int, int]]
        if self.paused_at is not None:
            marks = [("idle", self.paused_at, self.end)]
        elif at < (span := self.spans[finished]).start:
            ready = span.start - self._samples(COUNT_IN_S)
            if finished:
                marks = [("rest", self.spans[finished - 1].stop, ready), ("ready", ready, span.start)]
            else:
                marks = [("ready", min(at, ready), span.start)]
        else:
            lift_s, hold_s, lower_s = self.program.phases_s
            hold, lower, rest = (
                min(span.start + self._samples(seconds), span.stop)
                for seconds in (lift_s, lift_s + hold_s, lift_s + hold_s + lower_s)
            )
            marks = [
                ("lift", span.start, hold),
                ("hold", hold, lower),
                ("lower", lower, rest),
                ("rest", rest, span.stop),
            ]
        cue, start, stop = next(mark for mark in marks if at < mark[2])
        return Phase(cue, number, self.program.set_of(number), start, stop)

    def _restarted(self, finished: int, at: int) -> Self:
        timeline = self._planned(finished, max(at + self._samples(COUNT_IN_S), 0))
        if timeline.end > self._samples(MAX_SESSION_S):
            raise Conflict(
                f"The session would pass the limit of {MAX_SESSION_S // 3600} hours. Stop it and start another."
            )
        return timeline

    def _planned(self, finished: int, start: int) -> Self:
        """Keeps the finished rounds and lays the others out from `start`. No limit builds on a rounded one."""
        program, spans = self.program, list(self.spans[:finished])
        for index, number in enumerate(range(finished + 1, program.total_rounds + 1)):
            rests_s = (program.set_of(number) - program.set_of(finished + 1)) * program.set_rest_s
            begin, end = (
                self._samples(count * program.round_seconds + rests_s) for count in (index, index + 1)
            )
            spans.append(RoundSpan(number, start + begin, start + end))
        return replace(self, spans=tuple(spans), paused_at=None)

    def _samples(self, seconds: float) -> int:
        return sample_at(seconds, self.rate_hz)
