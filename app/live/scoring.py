"""Scores a session's rounds as they end: on the spot if that is quick, and otherwise in a worker process."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from app.emg.inputs import RoundSpan
from app.emg.live import RoundMeter
from app.emg.result import RoundScore
from app.live.blocks import Runs, stop_of, values_of
from app.live.workers import Workers
from app.storage.signals import muscle_columns
from app.wire.bridge_link import Block
from app.wire.stream import Layout

log = logging.getLogger(__name__)

QUICK_SAMPLES = 32_000  # a few milliseconds, which is all that a stop may be kept waiting
OVERHEAD_SAMPLES = 4_000  # what a stretch costs however short it is


@dataclass
class Stretch:
    """From `start` up to `stop` in the stream's numbers. `round` is None if it counts for no round."""

    round: int | None
    start: int
    stop: int
    blocks: list[Block]


class Scoring:
    """Positions count from the session's first sample. `scores` may lag behind the `rounds` that are over."""

    def __init__(self, meter: RoundMeter, layout: Layout, first_sample: int) -> None:
        self.scores: list[RoundScore] = []
        self.rounds = 0
        self.arrived = Runs()  # since the last stretch was closed
        self._meter: RoundMeter | None = meter
        self._layout, self._first_sample, self._until = layout, first_sample, first_sample
        self._runs: list[Block] = []
        self._waiting: list[Stretch] = []
        self._in_worker = False

    @property
    def needs_worker(self) -> bool:
        return bool(self._waiting) and not self._in_worker

    def skip_until(self, position: int) -> None:
        if self._first_sample + position > self._until:
            self._close_stretch(None, position)

    def end_round(self, span: RoundSpan) -> None:
        self.skip_until(span.start)
        self._close_stretch(span.number, span.stop)
        self.rounds = span.number

    def keep_rounds(self, count: int) -> None:
        """The later ones are to be done again."""
        self.rounds = min(self.rounds, count)
        del self.scores[count:]
        for stretch in self._waiting:
            if stretch.round and stretch.round > count:
                stretch.round = None

    def end(self) -> None:
        """No more rounds will end."""
        self.arrived.take()
        self._runs.clear()

    def score_if_quick(self) -> None:
        cost = sum(each.stop - each.start + OVERHEAD_SAMPLES for each in self._waiting)
        if self._meter and self.needs_worker and cost <= QUICK_SAMPLES:
            self._take(*measured(self._meter, self._layout, self._waiting))

    async def score_in_worker(
        self, workers_for: Callable[[int], Workers], scored: Callable[[], None]
    ) -> None:
        if not self.needs_worker:
            return
        self._in_worker = True
        try:
            while self._meter and (stretches := list(self._waiting)):
                workers = workers_for((stretches[-1].stop - stretches[0].start) * len(self._layout.channels))
                self._take(*await workers.run(measured, self._meter, self._layout, stretches))
                scored()
        except Exception:  # the result does not depend on it: that comes from the stored samples
            log.exception("A session's rounds can no longer be scored while it runs")
            self._meter = None
            self._waiting.clear()
        finally:
            self._in_worker = False

    def _close_stretch(self, number: int | None, position: int) -> None:
        self._runs += self.arrived.take()
        stop = self._first_sample + position
        if self._meter:
            self._waiting.append(Stretch(number, self._until, stop, self._runs))
        self._runs = [run for run in self._runs if stop_of(run, self._layout) > stop]
        self._until = stop

    def _take(self, meter: RoundMeter, scores: list[RoundScore | None]) -> None:
        done, self._waiting = self._waiting[: len(scores)], self._waiting[len(scores) :]
        self._meter = meter
        self.scores += [score for stretch, score in zip(done, scores, strict=True) if score and stretch.round]


def measured(
    meter: RoundMeter, layout: Layout, stretches: list[Stretch]
) -> tuple[RoundMeter, list[RoundScore | None]]:
    """The meter after these stretches, and the score of each that is a round."""
    scores: list[RoundScore | None] = []
    for stretch in stretches:
        number = stretch.round
        emg = values_of(stretch.blocks, layout, stretch.start, stretch.stop)[:, muscle_columns(layout)]
        if number:
            scores.append(meter.measure(number, emg))
        else:
            meter.skip(emg)
            scores.append(None)
    return meter, scores
