"""A bridge written from the protocol's page, whose every block is the test's to send."""

import json
import struct
import threading
import time
from contextlib import suppress
from uuid import uuid4

from websockets.exceptions import ConnectionClosed

from app.simulator.patient import Patient, Traits
from app.therapy.program import Program
from tests.support.waiting import wait_for


class ScriptedBridge:
    """It keeps all that it was given, and sends it again from wherever the server asks."""

    def __init__(self, site, station_id, token, layout=None, first_sample=0):
        self.id, self.token, self._site = station_id, token, site
        self.patient = Patient(Traits(seed=1))
        self.layout, self.stream_id = layout or self.patient.layout, str(uuid4())
        self.next_sample, self.stored_until = first_sample, 0
        self.heard, self.socket = [], None
        self._kept, self._lock, self._resumed = [], threading.RLock(), threading.Event()

    def __enter__(self):
        self.connect()
        self.wake()
        return self

    def __exit__(self, *_):
        self.disconnect()

    def connect(self):
        self._resumed.clear()
        self.socket = self._site.socket("/bridge", self.token)
        self.say(type="hello", protocol=1)
        self.say(type="stream", stream_id=self.stream_id, layout=self.layout.model_dump(mode="json"))
        self._listener = threading.Thread(target=self._listen, args=(self.socket,), daemon=True)
        self._listener.start()
        assert self._resumed.wait(30), "the server did not answer the stream"

    def move_to(self, site):
        """Connects to another server. Returns the old socket, which is left open, as after a broken network."""
        old, self.socket, self._site = self.socket, None, site
        self.connect()
        return old

    def disconnect(self):
        if self.socket:
            socket, self.socket = self.socket, None
            socket.close()
            self._listener.join()

    def say(self, **fields):
        self.socket.send(json.dumps(fields))

    def send(self, payload, rows_per_block=500):
        """Rows in the layout's encoding. While it is disconnected they are only kept."""
        step = rows_per_block * self.layout.row_bytes
        for offset in range(0, len(payload), step):
            with self._lock:
                self._kept.append((self.next_sample, payload[offset : offset + step]))
                self.next_sample += len(self._kept[-1][1]) // self.layout.row_bytes
                if self.socket:
                    self.send_block(*self._kept[-1])

    def send_block(self, first_sample, payload):
        self.socket.send(struct.pack("<B7xQd", 1, first_sample, time.time()) + payload)

    def lose(self, samples):
        self.next_sample += samples

    def settle(self):
        """Returns once the server has taken every block so far: it handles a bridge's messages in order."""
        mark = str(uuid4())
        self.say(type="device", problem=mark)
        wait_for(lambda: self._problem() == mark)
        self.say(type="device", problem=None)
        wait_for(lambda: self._problem() != mark)

    def wake(self):
        """A station counts as offline after 3 s with no block, so call this just before starting a session."""
        self.send(bytes(self.layout.row_bytes))
        self.settle()

    def perform(self, program):
        """Sends the simulated patient doing a program, given as the API shows it."""
        program, rate_hz = (
            Program(**{key: program[key] for key in Program.model_fields}),
            self.layout.sample_rate_hz,
        )
        phases = [round(seconds * rate_hz) for seconds in program.phases_s]
        rest = round(program.round_seconds * rate_hz) - sum(phases)
        one_round = list(zip(("lift", "hold", "lower", "rest"), (*phases, rest), strict=True))
        one_set = [*one_round * program.rounds, ("rest", round(program.set_rest_s * rate_hz))]
        self.send(self.patient.perform([step for step in (one_set * program.sets)[:-1] if step[1] > 0]))

    def _problem(self):
        return self._site.api.get(f"/stations/{self.id}").json()["problem"]

    def _listen(self, socket):
        with suppress(ConnectionClosed):
            for text in socket:
                self.heard.append(message := json.loads(text))
                if message["type"] == "stored":
                    self.stored_until = message["until_sample"]
                elif message["type"] == "resume":
                    self._resume(socket, message["from_sample"])

    def _resume(self, socket, from_sample):
        with self._lock:
            socket.send(json.dumps({"type": "resumed", "backlog_until": self.next_sample}))
            for first, payload in self._kept if from_sample is not None else ():
                if first + len(payload) // self.layout.row_bytes > from_sample:
                    self.send_block(first, payload)
        self._resumed.set()
