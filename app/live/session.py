"""A session under way: it follows the samples through the timeline, and scores each round as it ends."""

import asyncio
from dataclasses import dataclass, replace
from datetime import datetime

from app.emg.inputs import RoundSpan
from app.emg.live import RoundMeter
from app.errors import Conflict
from app.live.recorder import Recorder
from app.live.scoring import Scoring
from app.live.views import CueView, LiveSessionView, Marker, PatientName
from app.storage.plans import SessionPlan, timeline_json
from app.storage.signals import source_of
from app.storage.tables.base import Json, now
from app.storage.tables.sessions import Status
from app.therapy.program import Side
from app.therapy.timeline import MAX_PAUSE_S, Phase, Timeline
from app.wire.bridge_link import Block

PAUSED_TOO_LONG = f"It was paused for more than {MAX_PAUSE_S // 60} minutes."
LOOK_IN_ROUND_S = 10


@dataclass(frozen=True)
class Ending:
    status: Status
    reason: str | None = None


class LiveSession:
    """`position` counts the session's samples seen so far. It is negative during the count-in."""

    def __init__(
        self,
        session_id: str,
        patient: PatientName,
        side: Side,
        load_kg: float | None,
        plan: SessionPlan,
        recorder: Recorder,
        started_at: datetime,
        position: int = 0,
    ) -> None:
        self.id, self.patient, self.side, self.load_kg = session_id, patient, side, load_kg
        self.plan, self.recorder, self.position = plan, recorder, position
        self.changes = self.saved_changes = 0  # of its `course`
        self.phase: Phase | None = None
        self.markers: list[Marker] = []
        self.ending: Ending | None = None
        self.result_saved = asyncio.Event()  # for a session whose station is away, the result so far
        self.closed = asyncio.Event()  # set with the final result
        self.awaits_station = False  # whether it ended with samples still in a bridge that is out of reach
        self.finishing = False
        self.failed_finishes = 0
        self.ended_at: datetime | None = None
        self.measured_rate_hz: float | None = None
        self._started = started_at, position
        meter = RoundMeter(source_of(recorder.layout), plan.processing, plan.target)
        self.scoring = Scoring(meter, recorder.layout, recorder.start)
        self._next_look = 0
        self._follow()

    @property
    def timeline(self) -> Timeline:
        return self.plan.timeline

    @property
    def status(self) -> Status:
        return (
            self.ending.status if self.ending else "running" if self.timeline.paused_at is None else "paused"
        )

    def course(self) -> Json:
        """For its row's `timeline` while it has no result: with the samples, all that another server needs."""
        course = timeline_json(self.timeline) | {"count_in": -self._started[1]}
        if self.ending and self.ended_at:
            course["ending"] = {
                "status": self.ending.status,
                "reason": self.ending.reason,
                "at": self.recorder.stop - self.recorder.start,
                "time": self.ended_at.isoformat(),
                "awaits_station": self.awaits_station,
            }
        return course

    def advance(self, block: Block, block_stop: int) -> bool:
        """Takes a block, and says whether viewers have news."""
        position = block_stop - self.recorder.start
        if self.ending or position <= self.position:
            return False
        self.position = position
        if position > 0:
            self.scoring.arrived.add(block, block_stop)
        return position >= self._next_look and self._follow()

    def pause(self) -> None:
        self._replan(self._under_way().paused(self.position))

    def resume(self) -> None:
        self._replan(self._under_way().resumed(self.position))

    def redo(self, round_number: int) -> None:
        self._replan(self._under_way().redone(round_number, self.position))

    def cut_short(self, ending: Ending, *, station_away: bool) -> None:
        """With the station away, what it has recorded until now is taken whenever it returns."""
        if not self.ending:
            started_at, first_position = self._started
            by_the_clock = first_position + round(
                (now() - started_at).total_seconds() * self.timeline.rate_hz
            )
            self.end(ending, max(self.position, by_the_clock) if station_away else self.position)
        self.awaits_station |= station_away

    def give_up(self, reason: str) -> None:
        """No more samples will come."""
        self.cut_short(Ending("interrupted", reason), station_away=False)
        self.recorder.give_up()

    def end(self, ending: Ending, at: int) -> None:
        """The recording goes on to `at`, which may lie ahead of what has arrived."""
        self.ending, self.ended_at, self.phase = ending, now(), None
        self.recorder.stop = self.recorder.start + max(0, min(at, self.timeline.end))
        self.changes += 1
        self.scoring.end()

    def view(self) -> LiveSessionView:
        start, phase = self.recorder.start, self.phase
        return LiveSessionView(
            id=self.id,
            status=self.status,
            saved=self.result_saved.is_set(),
            end_reason=self.ending and self.ending.reason,
            patient=self.patient,
            side=self.side,
            load_kg=self.load_kg,
            program=self.timeline.program,
            target=self.plan.target,
            reference=self.plan.reference,
            first_sample=start,
            spans=[
                RoundSpan(span.number, start + span.start, start + span.stop) for span in self.timeline.spans
            ],
            cue=phase
            and CueView(
                cue=phase.cue,
                round=phase.round,
                set=phase.set,
                start_sample=start + phase.start_sample,
                stop_sample=start + phase.stop_sample,
            ),
            rounds=self.scoring.scores,
            markers=self.markers,
        )

    def _under_way(self) -> Timeline:
        if self.ending:
            raise Conflict("This session has ended.")
        return self.timeline

    def _replan(self, timeline: Timeline) -> None:
        self.plan = replace(self.plan, timeline=timeline)
        self.changes += 1
        self.scoring.keep_rounds(timeline.finished(self.position))
        self._follow()

    def _follow(self) -> bool:
        """Brings the scoring and the phase up to `position`, and says whether there is news of either."""
        timeline, scoring = self.timeline, self.scoring
        before = self.phase, scoring.rounds
        self.recorder.stop = self.recorder.start + timeline.end
        for span in timeline.spans[scoring.rounds : timeline.finished(self.position)]:
            scoring.end_round(span)
        if self.position >= timeline.end:
            paused = timeline.paused_at is not None
            self.end(Ending("stopped", PAUSED_TOO_LONG) if paused else Ending("completed"), timeline.end)
            scoring.score_if_quick()
            return True
        self.phase = timeline.phase(self.position)
        upcoming = timeline.spans[scoring.rounds :]
        in_round = upcoming and self.position >= upcoming[0].start
        if not in_round:  # nothing needs keeping, so look in every second and let the samples go
            scoring.skip_until(self.position)
        look_in = round(timeline.rate_hz * (LOOK_IN_ROUND_S if in_round else 1))
        self._next_look = min(self.phase.stop_sample, self.position + look_in)
        if upcoming:  # a pause that was restored from the database may lie beyond rounds still to be scored
            self._next_look = min(self._next_look, upcoming[0].stop)
        scoring.score_if_quick()
        return (self.phase, scoring.rounds) != before or scoring.needs_worker
