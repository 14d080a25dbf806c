"""Many stations and a viewer for each, in a process of their own.

They share two cores with the server, so they speak the websocket's bytes themselves: a library's client
would take more CPU than the server that is being measured.
"""

import asyncio
import json
import struct
import time
from array import array
from functools import cache
from itertools import count
from multiprocessing import get_context

import uvloop

from app.simulator.patient import Patient, Traits

PACKET_MS = 20
TEXT, BINARY, PING, PONG = 1, 2, 9, 10
ZERO_MASK = bytes(4)
BLOCK = struct.Struct("<B7xQd")
ROUND = [("lift", 1500), ("hold", 3000), ("lower", 1500), ("rest", 2000)]


class Socket(asyncio.Protocol):
    def __init__(self, path, token):
        self.opened, self._buffer = asyncio.get_running_loop().create_future(), b""
        self._request = (
            f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {token}\r\nUpgrade: websocket\r\n"
            f"Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: {'A' * 22}==\r\n\r\n"
        )

    def connection_made(self, transport):
        self.transport = transport
        transport.write(self._request.encode())

    def send(self, opcode, payload):
        length = (
            struct.pack(">BH", 0xFE, len(payload)) if len(payload) > 125 else bytes([0x80 | len(payload)])
        )
        self.transport.write(bytes([0x80 | opcode]) + length + ZERO_MASK + payload)

    def data_received(self, data):
        data = self._buffer + data
        if not self.opened.done():
            head, ended, rest = data.partition(b"\r\n\r\n")
            if not ended:
                self._buffer = data
                return
            assert b" 101 " in head, head
            self.opened.set_result(None)
            data = rest
        while len(data) >= 2:
            start, length = (4, int.from_bytes(data[2:4])) if data[1] == 126 else (2, data[1])
            if len(data) < start + length:
                break
            opcode, payload, data = data[0] & 15, data[start : start + length], data[start + length :]
            if opcode == PING:
                self.send(PONG, payload)
            else:
                self.hear(opcode, payload)
        self._buffer = data


class Station(Socket):
    def __init__(self, path, token, packets):
        super().__init__(path, token)
        self.streaming, self.packets_sent, self._packets = False, 0, packets

    def say(self, **fields):
        self.send(TEXT, json.dumps(fields).encode())

    def hear(self, opcode, payload):
        if b'"resume"' in payload:
            self.say(type="resumed")
            self.streaming = True

    def send_packet(self):
        if self.streaming:
            header = BLOCK.pack(1, self.packets_sent * PACKET_MS, time.time())
            self.send(BINARY, header + self._packets[self.packets_sent % len(self._packets)])
            self.packets_sent += 1


class Watcher(Socket):
    def __init__(self, path, token, delays_s, block_at):
        super().__init__(path, token)
        self._delays_s, self._block_at = delays_s, block_at

    def hear(self, opcode, payload):
        if opcode == BINARY:
            self._delays_s.append(time.time() - BLOCK.unpack_from(payload, self._block_at)[2])


@cache
def signal():
    """The layout, and the 8 s of samples that every station repeats."""
    patient = Patient(Traits(seed=1))
    return patient.layout, patient.perform(ROUND)


async def _crowd(pipe, port, places, is_relay):
    loop, (layout, payload), delays_s = asyncio.get_running_loop(), signal(), array("d")
    size, stations = PACKET_MS * layout.row_bytes, []
    packets = [payload[start : start + size] for start in range(0, len(payload), size)]

    async def connect(socket):
        await loop.create_connection(lambda: socket, "127.0.0.1", port)
        await socket.opened
        return socket

    async def keep_sending():
        began_s = time.monotonic()
        for millisecond in count():  # each station has its own moment in the 20 ms
            if (wait_s := began_s + millisecond / 1000 - time.monotonic()) > 0 or millisecond % 5 == 0:
                await asyncio.sleep(wait_s)
            for station in stations[millisecond % PACKET_MS :: PACKET_MS]:
                station.send_packet()

    for (bridge_path, bridge_token), (viewer_path, viewer_token) in places:
        await connect(Watcher(viewer_path, viewer_token, delays_s, block_at=0 if is_relay else 48))
        stations.append(station := await connect(Station(bridge_path, bridge_token, packets)))
        station.streaming = is_relay
        if not is_relay:
            station.say(type="hello", protocol=1)
            station.say(type="stream", stream_id="crowd", layout=layout.model_dump(mode="json"))
    sending = asyncio.create_task(keep_sending())
    pipe.send("connected")
    while await asyncio.to_thread(pipe.recv):
        pipe.send(delays_s)
        del delays_s[:]
    sending.cancel()


def _run(*arguments):
    uvloop.run(_crowd(*arguments))


class Crowd:
    """`places` has, for each station, the path and token of its bridge and of its viewer."""

    def __init__(self, port, places, is_relay=False):
        self._pipe, theirs = get_context("spawn").Pipe()
        self._process = get_context("spawn").Process(
            target=_run, args=(theirs, port, places, is_relay), daemon=True
        )

    def delays_s(self):
        """The delay of each packet that was received since the last call."""
        self._pipe.send(True)
        return self._pipe.recv()

    def __enter__(self):
        self._process.start()
        assert self._pipe.poll(120), "the stations did not connect"
        self._pipe.recv()
        return self

    def __exit__(self, *_):
        self._pipe.send(False)
        self._process.join(10)
        self._process.kill()
