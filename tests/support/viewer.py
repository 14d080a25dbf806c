"""A viewer written from the protocol's page."""

import json
import struct
from typing import NamedTuple

HEAD = struct.Struct("<B7x5dB7xQd")


class Frame(NamedTuple):
    vl_rms: float
    vm_rms: float
    vl_envelope: float
    vm_envelope: float
    angle_deg: float
    first_sample: int
    sent_at: float
    payload: bytes


class Viewer:
    def __init__(self, socket):
        self.socket, self.frames, self.messages = socket, [], []

    def receive(self):
        message = self.socket.recv(timeout=60)
        if isinstance(message, str):
            self.messages.append(json.loads(message))
            return self.messages[-1]
        kind, *levels, block_kind, first_sample, sent_at = HEAD.unpack_from(message)
        assert (kind, block_kind) == (2, 1)
        self.frames.append(Frame(*levels, first_sample, sent_at, message[HEAD.size :]))
        return {"type": "frame", "frame": self.frames[-1]}

    def until(self, kind, condition=lambda _: True):
        """The next message of this type that meets the condition. Heartbeats count the time that it may take."""
        heartbeats = 0
        while (message := self.receive())["type"] != kind or not condition(message):
            heartbeats += message["type"] == "heartbeat"
            assert heartbeats < 75, f"no such {kind} message came; the last were {self.messages[-3:]}"
        return message

    def station(self, condition=lambda _: True):
        return self.until("station", lambda message: condition(message["station"]))["station"]

    def session(self, condition=lambda _: True):
        return self.station(lambda station: station["session"] and condition(station["session"]))["session"]

    def frame(self, first_sample):
        return self.until("frame", lambda message: message["frame"].first_sample >= first_sample)["frame"]
