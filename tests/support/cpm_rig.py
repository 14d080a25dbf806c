"""A supervisor and a simulated machine on a fake clock, joined by real bytes and real JSON."""

import json
from collections import deque

import numpy as np

from app.bridge.cpm import CpmSupervisor
from app.simulator.machine import DEFAULT_LIMITS, Machine
from app.wire import cpm_link
from app.wire.cpm_link import Event, Heartbeat, Outcome, Stamper, Start, Status, Stop
from app.wire.cpm_plan import Limits, Plan
from app.wire.serial_frames import FrameDecoder, encode_frame
from app.wire.stream import Channel, Layout

STEP_S = 0.02
ROWS = 20
SERVER_CLOCK_AHEAD_S = 123_456.0
FAST = Limits(min_deg=-10, max_deg=120, max_speed_deg_per_min=1800)
LAYOUT = Layout(
    sample_rate_hz=1000,
    encoding="float32",
    channels=(
        Channel(name="VL", role="vl", unit="mV", rails=(-5, 5)),
        Channel(name="Other VL", role="emg", unit="mV", rails=(-5, 5)),
        Channel(name="Knee", role="angle"),
        Channel(name="Thigh", role="thigh_pitch"),
        Channel(name="Shank", role="shank_pitch"),
    ),
)


def limits(low, high, speed=150):
    return Limits(min_deg=low, max_deg=high, max_speed_deg_per_min=speed)


def tone(time_s, level, hz=80):
    """A sine whose RMS is `level`."""
    return level * np.sqrt(2) * np.sin(2 * np.pi * hz * time_s)


class Line:
    """One direction of a link. It keeps order, and may delay, hold back or lose what it carries."""

    def __init__(self):
        self.delay_s, self.held, self.cut = 0.0, False, False
        self.waiting, self.history = deque(), deque(maxlen=200)

    def put(self, item, now_s):
        self.history.append(item)
        if not self.cut:
            self.waiting.append((now_s + self.delay_s, item))

    def take(self, now_s):
        while self.waiting and not self.held and self.waiting[0][0] <= now_s:
            yield self.waiting.popleft()[1]


class Rig:
    """`signals(time_s)` may return the columns of `LAYOUT` by name. Those it leaves out are at rest."""

    def __init__(self, device=DEFAULT_LIMITS, angle_deg=0, journal_file=None, signals=None, faults=()):
        self.now_s = 0.0
        self.machine = Machine(device, angle_deg, faults)
        self.signals = signals
        self.down, self.up, self.to_bridge, self.to_server = Line(), Line(), Line(), Line()
        self._machine_reads, self._bridge_reads = FrameDecoder(), FrameDecoder()
        self._journal_file = journal_file
        self._steps = self._heartbeat_s = 0
        self.server_beats, self.frozen = True, False
        self.status, self.status_count, self.outcomes, self.events = None, 0, {}, {}
        self.least_deg = self.most_deg = angle_deg
        self.after_step = lambda: None
        self.start_bridge()
        self.wait(0.2)

    def start_bridge(self):
        self.supervisor = CpmSupervisor(
            lambda frame: self.down.put(encode_frame(frame), self.now_s),
            lambda fields: self.to_server.put(json.dumps(fields, allow_nan=False), self.now_s),
            self._journal_file,
        )
        self.supervisor.device_up(self.now_s, has_machine=True, rebooted=False)
        self.connect_server()

    def connect_server(self):
        self.to_bridge.waiting.clear()
        self.to_server.waiting.clear()
        self.to_bridge.cut = self.to_server.cut = False
        self.stamper, self.outcomes = Stamper(), {}
        self.supervisor.server_up(self.now_s)

    def disconnect_server(self):
        self.to_bridge.cut = self.to_server.cut = True
        self.to_bridge.waiting.clear()
        self.supervisor.server_down(self.now_s)

    def pull_cable(self):
        self.down.cut = self.up.cut = True
        self.down.waiting.clear()
        self.up.waiting.clear()
        self.supervisor.device_down(self.now_s)

    def plug_cable(self):
        self.down.cut = self.up.cut = False
        self.supervisor.device_up(self.now_s, has_machine=True, rebooted=False)

    def stamped(self, kind, **fields):
        return kind(**self.stamper.stamp(self.now_s + SERVER_CLOCK_AHEAD_S), **fields)

    def starting(self, extension=0, flexion=60, speed=150, prescription=None, **plan):
        plan = Plan(extension_deg=extension, flexion_deg=flexion, speed_deg_per_min=speed, **plan)
        return self.stamped(
            Start, run_id="run-1", plan=plan, prescription=prescription or limits(0, 90, speed)
        )

    def send(self, message):
        self.to_bridge.put(message.model_dump_json(), self.now_s)

    def ask(self, message):
        self.outcomes.pop(message.number, None)
        self.send(message)
        self.until(lambda: message.number in self.outcomes, 3)
        return self.outcomes[message.number]

    def do(self, kind, **fields):
        return self.ask(self.stamped(kind, **fields))

    def start(self, *arguments, **plan):
        outcome = self.ask(self.starting(*arguments, **plan))
        assert outcome.result == "done", outcome.reason

    def stop(self):
        return self.ask(Stop(number=self.stamper.number()))

    def logged(self, kind):
        return [event for event in self.events.values() if event.kind == kind]

    def wait(self, seconds):
        for _ in range(round(seconds / STEP_S)):
            self.step()

    def until(self, condition, within_s=120):
        """Returns how long it took."""
        began_s = self.now_s
        while not condition():
            assert self.now_s - began_s < within_s, f"not within {within_s} s: {self.status}"
            self.step()
        return self.now_s - began_s

    def stands_still(self, seconds=3):
        angle_deg = self.machine.angle_deg
        for _ in range(round(seconds / STEP_S)):
            self.step()
            if self.machine.moving or self.machine.angle_deg != angle_deg:
                return False
        return True

    def step(self):
        self._steps += 1
        self.now_s = self._steps * STEP_S
        frames = self.machine.advance(self.now_s)
        if not self.frozen:
            self._run_bridge()
        for data in self.down.take(self.now_s):
            for frame in self._machine_reads.feed(data):
                frames += self.machine.receive(frame, self.now_s)
        for frame in frames:
            self.up.put(encode_frame(frame), self.now_s)
        self._run_server()
        self.least_deg = min(self.least_deg, self.machine.angle_deg)
        self.most_deg = max(self.most_deg, self.machine.angle_deg)
        self.after_step()

    def _run_bridge(self):
        for text in self.to_bridge.take(self.now_s):
            self.supervisor.server_message(self.now_s, json.loads(text))
        for data in self.up.take(self.now_s):
            for frame in self._bridge_reads.feed(data):
                self.supervisor.device_frame(self.now_s, frame)
        if self.signals:
            first = self._steps * ROWS
            time_s = np.arange(first, first + ROWS) / 1000
            rest, knee = tone(time_s, 0.01), self.machine.angle_deg
            columns = {"VL": rest, "Other VL": rest, "Knee": knee, "Thigh": 10, "Shank": 10 - knee}
            if (given := self.signals(time_s)) is not None:
                values = np.column_stack(np.broadcast_arrays(time_s, *(columns | given).values())[1:])
                self.supervisor.samples(self.now_s, LAYOUT, first, values)
        self.supervisor.tick(self.now_s)

    def _run_server(self):
        for text in self.to_server.take(self.now_s):
            match message := cpm_link.read_from_bridge(json.loads(text)):
                case Status():
                    self.status, self.status_count = message, self.status_count + 1
                    self.stamper.heard(message, self.now_s + SERVER_CLOCK_AHEAD_S)
                case Outcome():
                    self.outcomes[message.number] = message
                case Event():
                    self.events[message.event_id] = message
                    self.send(cpm_link.Logged(event_id=message.event_id))
        if self.server_beats and self.now_s - self._heartbeat_s >= cpm_link.HEARTBEAT_S:
            self._heartbeat_s = self.now_s
            self.send(Heartbeat())
