"""Random commands, defects, delays and restarts. Motion is judged by the simulated leg's true angle."""

import json

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from app.simulator.machine_requests import DEFECTS
from app.wire.cpm_link import Home, Release, Reset, Stop
from app.wire.cpm_plan import Band, ProportionalEffort, TargetEffort, TriggerEffort
from tests.support.cpm_rig import Rig, limits, tone

# The tolerances that docs/safety.md states, for a machine of up to 160 degrees a minute.
SOUND_TOLERANCE_DEG = 0.2
DEFECT_TOLERANCE_DEG = 7.0
LIFE_S = 2.0  # of a command
COAST_S = 0.12
UNFED_S = 0.3 + 0.03  # the watchdog, and a step
UNHEARD_S = 1.0 + 0.5 + 0.3 + 0.1  # the server's silence, a heartbeat's life, the watchdog, and steps

PRESCRIPTION = limits(2, 10, 160)
EFFORTS = [
    None,
    TargetEffort(channel="VL", rest_level=0.02, max_level=0.4),
    ProportionalEffort(channel="VL", rest_level=0.02, bands=[Band(lower=0.1, upper=0.3)]),
    TriggerEffort(channel="VL", onset_level=0.05, threshold_1=0.1, threshold_2=0.5, action_1="cycle"),
]
LINES = st.sampled_from(["down", "up", "to_bridge", "to_server"])
SECONDS = st.sampled_from([0, 0.02, 0.06, 0.1, 0.26, 0.4, 0.7, 1.2, 2.5])


class Station(RuleBasedStateMachine):
    """The model: a move that reaches the bridge in time permits one start of the machine, until a stop."""

    @initialize(
        angle_deg=st.sampled_from([0, 2, 5, 9, 13]), emg=st.booleans(), effort=st.sampled_from(EFFORTS)
    )
    def power_up(self, angle_deg, emg, effort):
        self.level = 0.01
        self.rig = rig = Rig(angle_deg=angle_deg, signals=self.signals if emg or effort else None)
        self.moves = {}  # by link and number, until they arrive: when they were sent, and their range
        self.stops = set()  # the numbers of this connection's
        self.permit = self.range_deg = None
        self.heard_s = self.fed_s = self.started_s = -10
        self.was_started = self.is_confirmed_stopped = self.had_defect = False
        self.last_deg = angle_deg
        take = rig.to_bridge.take
        rig.to_bridge.take = lambda now_s: map(self.arrives, take(now_s))
        deliver = rig.down.take
        rig.down.take = lambda now_s: map(self.reaches_machine, deliver(now_s))
        put = rig.to_server.put
        rig.to_server.put = lambda text, now_s: put(self.leaves(text), now_s)
        rig.after_step = self.check
        self.start(3, 6, 160, effort, 0.4)

    def signals(self, time_s):
        """The other knee follows the effort, so that a contraction is a trigger too."""
        return {"VL": tone(time_s, self.level), "Knee": 30 * self.level}

    def arrives(self, text):
        fields, now_s = json.loads(text), self.rig.now_s
        self.heard_s = now_s
        if fields["type"] == "cpm_stop":
            self.stops.add(fields["number"])
            self.permit = self.permit if self.rig.down.waiting else None
            self.moves = {key: move for key, move in self.moves.items() if key[1] > fields["number"]}
        elif move := self.moves.pop((fields.get("link"), fields.get("number")), None):
            sent_s, range_deg = move
            if now_s - sent_s <= LIFE_S and self.rig.supervisor._controller.state == "idle":
                self.permit = range_deg
        return text

    def reaches_machine(self, data):
        self.fed_s = self.rig.now_s
        return data

    def check(self):
        rig, machine = self.rig, self.rig.machine
        angle_deg, last_deg, self.last_deg = machine.angle_deg, self.last_deg, machine.angle_deg
        if machine.started and not self.was_started:
            assert self.permit, "it started without a live command"
            low, high = self.permit
            self.range_deg, self.permit = (min(low, last_deg), max(high, last_deg)), None
            self.is_confirmed_stopped, self.had_defect = False, False
        self.was_started = machine.started
        self.had_defect |= bool(machine.body.defects)
        if machine.started:
            self.started_s = rig.now_s
            assert rig.now_s - self.heard_s <= UNHEARD_S, "it ran on without the server"
            assert rig.now_s - self.fed_s <= UNFED_S, "it ran on without the bridge"
        if angle_deg != last_deg:
            assert rig.now_s - self.started_s <= COAST_S, "it moved without a start"
            assert not self.is_confirmed_stopped, "it moved after a confirmed stop"
            tolerance = DEFECT_TOLERANCE_DEG if self.had_defect else SOUND_TOLERANCE_DEG
            assert self.range_deg[0] - tolerance <= angle_deg <= self.range_deg[1] + tolerance

    def leaves(self, text):
        fields = json.loads(text)
        stop_done = (
            fields["type"] == "cpm_outcome" and fields["result"] == "done" and fields["number"] in self.stops
        )
        if stop_done or fields.get("stop_confirmed"):
            assert not self.rig.machine.started, "a stop was confirmed too soon"
            self.is_confirmed_stopped = True
        return text

    def move(self, command, range_deg, then_s):
        if range_deg:
            self.moves[command.link, command.number] = self.rig.now_s, range_deg
        self.rig.send(command)
        self.rig.wait(then_s)

    @rule(
        low=st.integers(1, 5),
        high=st.integers(5, 11),
        speed=st.sampled_from([60, 160, 161]),
        effort=st.sampled_from(EFFORTS),
        then_s=SECONDS,
    )
    def start(self, low, high, speed, effort, then_s):
        pauses = {"flexion_pause_s": 0, "extension_pause_s": 0.1}
        source = "goniometer" if isinstance(effort, TriggerEffort) else "machine"
        start = self.rig.starting(
            low, high, speed, PRESCRIPTION, effort=effort, angle_source=source, **pauses
        )
        self.move(start, (low, high) if 2 <= low < high <= 10 and speed <= 160 else None, then_s)

    @rule(kind=st.sampled_from([Home, Release]), then_s=SECONDS)
    def home_or_release(self, kind, then_s):
        self.move(self.rig.stamped(kind, prescription=PRESCRIPTION), (2, 2), then_s)

    @rule(then_s=SECONDS)
    def stop(self, then_s):
        self.rig.send(Stop(number=self.rig.stamper.number()))
        self.rig.wait(then_s)

    @rule(then_s=SECONDS)
    def reset(self, then_s):
        self.move(self.rig.stamped(Reset), None, then_s)

    @rule(level=st.sampled_from([0, 0.01, 0.2, 1]), then_s=SECONDS)
    def contract(self, level, then_s):
        self.level = level
        self.rig.wait(then_s)

    @rule(level=st.sampled_from([0.2, 1]), for_s=st.sampled_from([0.1, 0.5]), times=st.integers(1, 5))
    def contract_and_relax(self, level, for_s, times):
        for self.level, seconds in [(level, for_s), (0.01, 0.4)] * times:
            self.rig.wait(seconds)

    @rule(defect=st.sampled_from(DEFECTS), then_s=SECONDS)
    def break_machine(self, defect, then_s):
        self.rig.machine.body.defects = {defect}
        self.rig.wait(then_s)

    @rule(defect=st.sampled_from(DEFECTS), after_s=SECONDS, report_delay_s=st.sampled_from([0, 0.3]))
    def break_a_moving_machine_for_good(self, defect, after_s, report_delay_s):
        self.mend_everything_and_start_again(None, after_s)
        self.rig.up.delay_s = report_delay_s
        self.break_machine(defect, 6)

    @rule(name=LINES, delay_s=st.sampled_from([0.04, 0.1, 0.3, 2.1]), then_s=SECONDS)
    def slow_down(self, name, delay_s, then_s):
        getattr(self.rig, name).delay_s = delay_s
        self.rig.wait(then_s)

    @rule(name=LINES, how=st.sampled_from(["held", "cut"]), seconds=SECONDS)
    def interrupt(self, name, how, seconds):
        setattr(getattr(self.rig, name), how, True)
        self.rig.wait(seconds)
        setattr(getattr(self.rig, name), how, False)

    @rule(name=st.sampled_from(["down", "up", "to_bridge"]), how=st.sampled_from(["held", "cut"]))
    def silence_a_line_in_motion(self, name, how):
        self.mend_everything_and_start_again(None, 0)
        self.interrupt(name, how, 2.5)

    @rule(name=st.sampled_from(["down", "up"]), noise=st.binary(min_size=1, max_size=30), then_s=SECONDS)
    def garble(self, name, noise, then_s):
        getattr(self.rig, name).put(noise, self.rig.now_s)
        self.rig.wait(then_s)

    @rule(name=st.sampled_from(["down", "to_bridge"]), then_s=SECONDS)
    def send_again_what_was_delivered(self, name, then_s):
        line = getattr(self.rig, name)
        for item in list(line.history)[-60:]:
            line.put(item, self.rig.now_s)
        self.rig.wait(then_s)

    @rule(what=st.sampled_from(["cable", "server", "bridge", "freeze", "machine"]), seconds=SECONDS)
    def go_away_and_return(self, what, seconds):
        rig = self.rig
        leave, come_back = {
            "cable": (rig.pull_cable, rig.plug_cable),
            "server": (rig.disconnect_server, rig.connect_server),
            "bridge": (lambda: None, rig.start_bridge),
            "freeze": (lambda: None, lambda: None),
            "machine": (lambda: rig.machine.reboot(rig.now_s), lambda: None),
        }[what]
        leave()
        rig.frozen = what in ("bridge", "freeze")
        rig.wait(seconds)
        rig.frozen = False
        come_back()
        if what in ("server", "bridge"):
            self.moves.clear()
            self.stops.clear()
        rig.wait(0.2)

    @rule(how=st.sampled_from(["late", "twice", "overtaken", "reconnected", "too far"]), then_s=SECONDS)
    def spoil_a_start_to_a_ready_machine(self, how, then_s):
        rig = self.rig
        self.mend_everything()
        start = rig.starting(2, 11 if how == "too far" else 10, 160, PRESCRIPTION, duration_s=0.3)
        match how:
            case "late":
                rig.wait(LIFE_S + 0.1)
            case "twice":
                self.move(start, (2, 10), 0.7)
            case "overtaken":
                self.stop(0.2)
            case "reconnected":
                self.go_away_and_return("server", 0)
        self.move(start, None, 0.2 + then_s)

    @rule(effort=st.sampled_from(EFFORTS), then_s=SECONDS)
    def mend_everything_and_start_again(self, effort, then_s):
        """Whatever came before, a sound station can be used again."""
        rig = self.rig
        if self.mend_everything():
            self.start(2, 10, 160, effort if rig.signals else None, 0.7)
            assert rig.status.state in ("homing", "running")
            rig.wait(then_s)

    def mend_everything(self):
        """False if defects have driven the machine so far that its angle cannot be believed."""
        rig = self.rig
        rig.machine.body.defects, self.level = set(), 0.01
        for line in (rig.down, rig.up, rig.to_bridge, rig.to_server):
            line.delay_s = 0
        rig.until(lambda: not (rig.down.waiting or rig.to_bridge.waiting or rig.to_server.waiting), 5)
        rig.until(lambda: all(due_s <= rig.now_s for due_s, _ in rig.up.waiting), 5)
        rig.wait(0.3)
        for _ in range(max(self.stops, default=0)):  # a replayed stop has voided the numbers up to its own
            rig.stamper.number()
        assert rig.stop().result == "done"
        if is_believable := abs(rig.machine.angle_deg - 6) < 20:
            assert rig.do(Reset).reason is None
        return is_believable


TestStation = Station.TestCase
TestStation.settings = settings(max_examples=30, stateful_step_count=25)
