"""A bridge's websocket at the level of its bytes: the shortcut must cut any stream as a whole parser would."""

import json
import random
import socket
import struct
import time

import pytest
from websockets.client import ClientProtocol
from websockets.frames import Frame, Opcode
from websockets.uri import parse_uri

from app.simulator.patient import Patient
from tests.support.viewer import Viewer

LAYOUT = Patient().layout


def frame(opcode, data, *, fin=True, mask=True):
    return Frame(opcode, data, fin).serialize(mask=mask)


def text(**fields):
    return frame(Opcode.TEXT, json.dumps(fields).encode())


def block(first_sample, payload):
    return struct.pack("<B7xQd", 1, first_sample, 0) + payload


class RawBridge:
    def __init__(self, site):
        self.id, token = site.new_station()
        self.viewer = Viewer(site.socket(f"/stations/{self.id}/live"))
        address = parse_uri(f"ws{site.url.removeprefix('http')}/api/v1/bridge")
        self.protocol = ClientProtocol(address)
        self.socket = site.enter_context(socket.create_connection((address.host, address.port), 60))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        request = self.protocol.connect()
        request.headers["Authorization"] = f"Bearer {token}"
        self.socket.sendall(request.serialize())
        self.heard = []
        while not self.heard:
            assert self.read()
        stream = text(type="stream", stream_id="raw", layout=LAYOUT.model_dump(mode="json"))
        self.socket.sendall(text(type="hello", protocol=1) + stream + text(type="resumed"))

    def read(self):
        if data := self.socket.recv(65536):
            self.protocol.receive_data(data)
            self.heard += self.protocol.events_received()
        return data

    def until_closed(self):
        """The frames that the server sent."""
        while self.read():
            pass
        return self.heard[1:]


@pytest.mark.parametrize("seed", range(4))
def test_every_block_arrives_in_order_however_its_bytes_are_cut(plain_site, seed):
    chance, bridge = random.Random(seed), RawBridge(plain_site)
    payloads, pings, sent, position = [], [], b"", 0
    for number in range(120):
        # Around each of the three ways to state a length, and the largest packet.
        rows = 11_000 if number == 60 else chance.choice([1, 16, 17, 20, 20, 20, 678, 679])
        payloads.append(chance.randbytes(rows * LAYOUT.row_bytes))
        message, position = block(position, payloads[-1]), position + rows
        if number % 7:
            sent += frame(Opcode.BINARY, message)
        else:
            pings.append(b"%d" % number)
            sent += frame(Opcode.BINARY, message[:9], fin=False) + frame(Opcode.PING, pings[-1])
            sent += frame(Opcode.CONT, message[9:])
    at = 0
    while at < len(sent):
        size = chance.choice([1, 1, 2, 3, 5, 130, 20_000]) if seed else len(sent)
        bridge.socket.sendall(sent[at : at + size])
        at += size
        time.sleep(0.006)
    bridge.socket.shutdown(socket.SHUT_WR)

    assert [each.data for each in bridge.until_closed() if each.opcode is Opcode.PONG] == pings
    bridge.viewer.frame(position - rows)
    assert [each.payload for each in bridge.viewer.frames] == payloads


def test_what_came_before_a_reset_is_still_heard(plain_site):
    bridge = RawBridge(plain_site)
    bridge.socket.sendall(frame(Opcode.BINARY, block(0, bytes(6))))
    bridge.viewer.frame(0)
    bridge.socket.sendall(b"".join(frame(Opcode.BINARY, block(at, bytes(6))) for at in range(1, 50)))
    bridge.viewer.frame(1)
    bridge.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    bridge.socket.close()
    bridge.viewer.frame(49)
    assert [each.first_sample for each in bridge.viewer.frames] == list(range(50))


@pytest.mark.parametrize(
    ("offence", "code"),
    [
        (frame(Opcode.BINARY, block(1, bytes(6)), mask=False), 1002),
        (frame(Opcode.BINARY, b"begun", fin=False) + frame(Opcode.BINARY, block(1, bytes(6))), 1002),
        (frame(Opcode.TEXT, b"\xff\xfe"), 1007),
        (b"\x82\xff" + (2**40).to_bytes(8) + bytes(4), 1009),
    ],
    ids=["not masked", "inside another message", "not UTF-8", "too long"],
)
def test_a_frame_against_the_rules_closes_the_connection_with_its_code(plain_site, offence, code):
    bridge = RawBridge(plain_site)
    bridge.socket.sendall(frame(Opcode.BINARY, block(0, bytes(6))))
    bridge.viewer.frame(0)
    bridge.socket.sendall(offence)
    bridge.until_closed()
    assert bridge.protocol.close_rcvd.code == code
