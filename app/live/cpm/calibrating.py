"""A guided calibration at one station: its steps, recorded one by one, and the levels that follow from them."""

from collections.abc import Callable
from contextlib import ExitStack
from statistics import fmean
from time import perf_counter

import numpy as np

from app.errors import Conflict, VastusError
from app.live.blocks import values_of
from app.live.cpm.orders import CalibrationStart, MethodChoice
from app.live.cpm.take import TakeRecorder
from app.live.cpm.views import CalibrationStep, LiveCalibration, Step
from app.live.station import Station
from app.live.views import PatientName
from app.live.workers import Workers
from app.therapy.calibration.proportional import (
    FullSpeedAt,
    MethodComparison,
    calibrate_proportional,
    compare_methods,
)
from app.therapy.calibration.take import Take, Unusable, check_contrast, held_level, rest_ceiling
from app.therapy.calibration.target import calibrate_target
from app.therapy.calibration.trigger import bursts, calibrate_trigger
from app.therapy.cpm.effort import EffortMeter
from app.wire.bridge_link import Block
from app.wire.cpm_plan import Effort

SHOWN_EVERY_S = 0.1
LONGEST_GAP_S = 2.0
INTERRUPTED = "The station's signal was interrupted. Record this step again."


class Calibrating:
    """Raises a `VastusError` if the station lacks what the mode needs."""

    def __init__(
        self, station: Station, order: CalibrationStart, patient: PatientName, changed: Callable[[], None]
    ) -> None:
        self.order, self.patient = order, patient
        self._station, self._changed = station, changed
        self._layout = layout = station.online_feed().layout
        self._source = Effort(channel=order.channel, unit=EffortMeter(layout, order.channel).channel.unit)
        wanted: dict[Step, float] = {"rest": order.take_s, "effort": order.take_s}
        if order.mode == "emg_trigger":
            if layout.knee_angle_deg(np.zeros(len(layout.channels))) is None:
                raise Conflict(
                    "Movements are told from artefacts by the knee's angle. Connect an angle sensor."
                )
            wanted = {"rest": order.take_s, "small": order.movements, "large": order.movements}
        self._steps = {step: CalibrationStep(step=step, wanted=amount) for step, amount in wanted.items()}
        self._takes: dict[Step, Take] = {}
        self._recorder: TakeRecorder | None = None
        self._occupation = ExitStack()
        self._next_sample = self._shown_sample = 0

    @property
    def is_recording(self) -> bool:
        return self._recorder is not None

    def record(self, step: Step) -> None:
        if step not in self._steps:
            raise VastusError(f"This calibration has the steps {', '.join(self._steps)}.")
        feed = self._station.online_feed()
        if feed.layout != self._layout:
            raise Conflict("The station's device or its settings changed. Begin the calibration again.")
        rest_level = None if step == "rest" else rest_ceiling(self._take("rest"))
        self._occupation.enter_context(self._station.occupied("a calibration is being recorded"))
        wanted = self._steps[step].wanted
        self._recorder = TakeRecorder(self._layout, self.order.channel, step, wanted, rest_level)
        self._steps[step] = CalibrationStep(step=step, state="recording", wanted=wanted)
        self._takes.pop(step, None)
        self._next_sample = self._shown_sample = feed.next_sample or 0
        self._changed()

    def block(self, block: Block, block_stop: int) -> None:
        if self._recorder and block_stop > self._next_sample:
            try:
                self._record(self._recorder, block, block_stop)
            except Unusable as error:
                self.abandon(str(error))

    def watch(self) -> None:
        feed = self._station.feed
        if self._station.problem or not feed or (feed.next_sample or 0) < self._next_sample:
            self.abandon(INTERRUPTED)

    def abandon(self, problem: str | None = None) -> None:
        """Drops the step that is being recorded, if any."""
        if recorder := self._recorder:
            self._steps[recorder.step] = CalibrationStep(
                step=recorder.step, wanted=recorder.wanted, problem=problem
            )
            self._end_recording()

    async def compare(self, workers: Workers, full_speed_at: FullSpeedAt) -> MethodComparison:
        if self.order.mode != "emg_proportional":
            raise Conflict("Only an emg_proportional calibration has methods to compare.")
        takes = self._take("rest"), self._take("effort")
        return await workers.run(compare_methods, *takes, perf_counter, full_speed_at)

    async def result(self, workers: Workers, choice: MethodChoice) -> tuple[Effort, str | None]:
        """The levels to steer by, and the name of the method that gave them."""
        source, rest = self._source, self._take("rest")
        if self.order.mode == "emg_target":
            return calibrate_target(source, rest, self._take("effort")), None
        if self.order.mode == "emg_trigger":
            takes = rest, self._take("small"), self._take("large")
            return (await workers.run(calibrate_trigger, source, *takes, self.order.movements)).effort, None
        comparison = await self.compare(workers, choice.full_speed_at)
        chosen = (
            comparison.find(choice.method, choice.thresholding) if choice.method else comparison.recommended
        )
        if not chosen:
            raise Unusable("No method keeps a resting leg still and moves a working one. Record both again.")
        return calibrate_proportional(source, comparison, chosen.method, chosen.thresholding), chosen.method

    def view(self) -> LiveCalibration:
        return LiveCalibration(
            patient=self.patient,
            side=self.order.side,
            driving_side=self.order.driving_side or self.order.side,
            mode=self.order.mode,
            channel=self._source.channel,
            unit=self._source.unit,
            steps=list(self._steps.values()),
            wants_effort=bool(self._recorder and self._recorder.wants_effort),
        )

    def _take(self, step: Step) -> Take:
        if step not in self._takes:
            raise Conflict(f"The step {step} has not been recorded. Record it first.")
        return self._takes[step]

    def _record(self, recorder: TakeRecorder, block: Block, block_stop: int) -> None:
        feed, rate_hz = self._station.feed, self._layout.sample_rate_hz
        gap_s = (block.first_sample - self._next_sample) / rate_hz
        if not feed or feed.layout != self._layout or gap_s > LONGEST_GAP_S:
            raise Unusable(INTERRUPTED)
        recorder.push(values_of([block], self._layout, self._next_sample, block_stop))
        step = self._steps[recorder.step]
        self._next_sample, step.done, step.level = block_stop, recorder.done, recorder.level
        self._station.show_cue(recorder.cue)
        if recorder.done >= recorder.wanted:
            self._keep(step, recorder.take())
        elif block_stop - self._shown_sample >= SHOWN_EVERY_S * rate_hz:
            self._shown_sample = block_stop
            self._changed()

    def _keep(self, step: CalibrationStep, take: Take) -> None:
        """A take is judged at once, while the patient is still ready to do it again."""
        rest_level = rest_ceiling(take if step.step == "rest" else self._take("rest"))
        if step.step == "rest":
            step.level = rest_level
        elif step.step == "effort":
            step.level = held_level(take)
            check_contrast(rest_level, step.level)
        else:
            step.level = fmean(burst.level for burst in bursts(take, rest_level) if burst.counts)
        self._takes[step.step], step.state = take, "recorded"
        self._end_recording()

    def _end_recording(self) -> None:
        self._recorder = None
        self._occupation.close()
        self._station.show_cue("idle")
        self._changed()
