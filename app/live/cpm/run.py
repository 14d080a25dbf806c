"""A run as the server follows it. It holds only what is not saved yet, so its memory does not grow."""

import math
from dataclasses import dataclass, field
from datetime import datetime

from app.live.cpm.views import CpmLeg, LiveCpmRun
from app.live.feed import Feed
from app.live.recorder import Recorder
from app.storage.cpm_traces import Point
from app.storage.tables.base import new_id, now
from app.storage.tables.cpm import RunStatus
from app.wire.cpm_faults import Fault
from app.wire.cpm_link import Progress, Status
from app.wire.cpm_plan import MAX_RUN_S, Plan
from app.wire.stream import Cue
from app.wire.viewer_link import decode_frame

LEAST_STEP_S = 0.05
LONGEST_S = MAX_RUN_S + 60  # with its start and its stop


@dataclass(frozen=True)
class Ending:
    status: RunStatus
    reason: str | None = None
    fault: Fault | None = None
    at: datetime = field(default_factory=now)


class LiveRun:
    """Raw samples are recorded if the station sends any."""

    def __init__(self, leg: CpmLeg, plan: Plan, feed: Feed | None) -> None:
        self.id, self.leg, self.plan = new_id(), leg, plan
        self.progress = Progress(run_id=self.id, mode=plan.mode, time_left_s=plan.duration_s)
        self.points: list[Point] = []
        self.accepted = False  # by the station
        self.stop_reason: str | None = None
        self.ending: Ending | None = None
        self.recorder: Recorder | None = None
        self._traced_s = -math.inf
        if feed and feed.next_sample is not None:
            stop = feed.next_sample + math.ceil(LONGEST_S * feed.layout.sample_rate_hz)
            self.recorder = Recorder(new_id(), feed.stream_id, feed.layout, feed.next_sample, stop)

    @property
    def cue(self) -> Cue:
        """For a device with a light or a beeper: whether effort would move the machine now."""
        if self.plan.mode == "emg_trigger":
            return "free" if self.progress.phase == "waiting" else "rest"
        driven = {"emg_target": ("waiting", "flexing"), "emg_proportional": ("flexing", "extending")}
        if self.plan.mode not in driven:
            return "idle"
        return "hold" if self.progress.phase in driven[self.plan.mode] else "rest"

    def follow(self, status: Status, progress: Progress, feed: Feed | None) -> None:
        self.progress, self.accepted = progress, True
        if self._traced_s + LEAST_STEP_S <= progress.elapsed_s <= LONGEST_S:
            self._traced_s = progress.elapsed_s
            angles_deg = status.angle_deg, status.commanded_deg, progress.knee_deg
            self.points.append(Point(progress.elapsed_s, *angles_deg, progress.effort_level, *_levels(feed)))

    def end(self, ending: Ending, feed: Feed | None, still_to_come_s: float = 0) -> None:
        self.ending = ending
        if (recorder := self.recorder) and feed and recorder.belongs_to(feed):
            to_come = round(still_to_come_s * feed.layout.sample_rate_hz)
            recorder.stop = min(recorder.stop, max(feed.next_sample or 0, recorder.taken_until) + to_come)

    def view(self) -> LiveCpmRun:
        return LiveCpmRun(id=self.id, plan=self.plan, progress=self.progress)


def _levels(feed: Feed | None) -> tuple[float | None, float | None]:
    if not feed or not feed.recent:
        return None, None
    frame = decode_frame(feed.recent[-1], feed.layout.row_bytes)
    return frame.vl_rms, frame.vm_rms
