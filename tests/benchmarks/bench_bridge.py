"""The share of a core that `vastus bridge` takes to carry 16 channels at 2 kHz, for three drivers.

The bridge is a process of its own, between an emulated device on a TCP port and a stand-in for the server that
acknowledges once a second, so the spool is written too. The peer is the least that such a program can do: read
with pyserial and pass the bytes to a websocket, with no decoding, numbering, spool or supervision. Both run at
the same time on the same bytes, and the figure is each process's CPU time over the time that passed.
"""

import sys
import tempfile
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
import psutil
from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

from app.simulator.device import SimulatedDevice
from app.simulator.replay import Replay
from app.wire.serial_frames import Frame, encode_frame
from app.wire.serial_messages import IDENTIFY
from app.wire.stream import Channel
from tests.benchmarks.figures import Figure
from tests.bridge.emulators import Emulator, Trigno
from tests.bridge.standin_server import TOKEN, StandInServer
from tests.support.processes import Process
from tests.support.waiting import wait_for

RATE_HZ = 2000
STEP_SAMPLES = 20
SECONDS = 10
NAMES = ["VL", "VM", *(f"EMG{number}" for number in range(3, 17))]
VOLTS = np.random.default_rng(0).normal(0, 1e-4, (STEP_SAMPLES, len(NAMES)))
WHOLE = 2**30  # as the largest piece, it leaves what an emulator sends unsplit

RELAY = """
import select, sys, serial
from websockets.sync.client import connect
port = serial.serial_for_url(sys.argv[1], timeout=0)
with connect(sys.argv[2], compression=None, proxy=None) as server:
    while select.select([port], [], []):
        server.send(port.read(65536))
"""


def our_protocol(running, folder):
    device = SimulatedDevice(Replay([Channel(name=name) for name in NAMES], VOLTS, RATE_HZ), None)
    board = running.enter_context(Emulator(most_bytes=WHOLE))
    board.hear = lambda _: board.send(device.receive(encode_frame(Frame(IDENTIFY)), 0))
    return board, ["--device", board.address], lambda step: device.advance(step * STEP_SAMPLES / RATE_HZ)


def text_lines(running, folder):
    board = running.enter_context(Emulator(most_bytes=WHOLE))
    text = "".join("\t".join(f"{value:.6f}" for value in row) + "\r\n" for row in VOLTS).encode()
    options = [
        "--device",
        board.address,
        "--driver",
        "lines",
        "--rate",
        RATE_HZ,
        "--columns",
        ",".join(NAMES),
    ]
    return board, options, lambda _: text


def trigno(running, folder):
    utility = running.enter_context(Trigno([], most_data_bytes=WHOLE))
    (profile := folder / "trigno.toml").write_text(
        f'driver = "trigno"\ntrigno.data_port = {utility.data_port}\nchannels = [{{name = "VL", input = 1}}]'
    )
    options = ["--device", utility.address, "--profile", profile, "--columns", ",".join(NAMES)]
    return utility.data, options, lambda _: VOLTS.astype("<f4").tobytes()


def discard(socket):
    with suppress(ConnectionClosed):
        for _ in socket:
            pass


def start_relay(running, folder):
    sink = serve(discard, "127.0.0.1", 0)
    threading.Thread(target=sink.serve_forever, daemon=True).start()
    running.callback(sink.shutdown)
    board = running.enter_context(Emulator(most_bytes=WHOLE))
    url = f"ws://127.0.0.1:{sink.socket.getsockname()[1]}"
    relay = Process(folder / "relay.log", board.address, url, program=(sys.executable, "-c", RELAY))
    running.callback(relay.stop)
    return board, relay


def core_shares(device):
    with ExitStack() as running:
        folder = Path(running.enter_context(tempfile.TemporaryDirectory()))
        standin = running.enter_context(StandInServer())
        standin.stores = False
        board, options, step_bytes = device(running, folder)
        twin, relay = start_relay(running, folder)
        env = {"VASTUS_TOKEN": TOKEN, "VASTUS_DATA_DIR": folder}
        bridge = Process(folder / "bridge.log", "bridge", "--server", standin.url, *options, env=env)
        running.callback(bridge.stop)
        bridge.wait_for_output("Connected")

        steps_per_s, began_s, readings = RATE_HZ // STEP_SAMPLES, time.monotonic(), []
        for step in range(1, (SECONDS + 2) * steps_per_s + 1):
            time.sleep(max(began_s + step / steps_per_s - time.monotonic(), 0))
            board.send(data := step_bytes(step))
            twin.send(data)
            if step % steps_per_s == 0 and standin.end():
                standin.send(type="stored", stream_id=standin.stream_id, until_sample=standin.end())
                readings.append([time.monotonic(), cpu_seconds(bridge), cpu_seconds(relay)])
        wait_for(lambda: standin.end() >= (SECONDS + 1.9) * RATE_HZ, what="the bridge to carry it all")
        assert len(standin.layout.channels) == len(NAMES)
        elapsed_s, *used_s = np.subtract(readings[-1], readings[1])
        return np.array(used_s) / elapsed_s


def cpu_seconds(process):
    times = psutil.Process(process.popen.pid).cpu_times()
    return times.user + times.system


def measure():
    for name, device in (("Vastus protocol", our_protocol), ("text lines", text_lines), ("Trigno", trigno)):
        ours, peer = core_shares(device)
        yield Figure(
            f"Bridge, 16 channels at 2 kHz, {name}",
            f"{ours:.1%} of a core ({ours / peer:.1f}× the peer)",
            f"a bare pyserial relay: {peer:.1%}",
            "under 10% of a core",
            ours < 0.1,
        )
