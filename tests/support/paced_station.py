"""A station that streams in real time, and that a test can hurry on, silence or spoil."""

import threading
import time

import numpy as np

from app.simulator.patient import Patient, Traits
from app.wire.stream import Channel

STEP_S = 0.04
RATE_HZ = 1000


def with_channels(*extra):
    """The simulated patient's layout as floats, with more channels after its own."""
    layout = Patient().layout
    own = [channel.model_copy(update={"scale": 1.0}) for channel in layout.channels]
    return layout.model_copy(update={"encoding": "float32", "channels": (*own, *extra)})


class PacedStation:
    """The simulated patient follows the server's cues. `silent` stops the samples, and `hum_mv` spoils VM."""

    def __init__(self, site, name=None, extra_channels=()):
        layout = with_channels(*(Channel(name=name, unit=unit) for name, unit in extra_channels))
        self._bridge = site.scripted_station(name, layout=layout)
        self.id, self.silent, self.hum_mv = self._bridge.id, False, 0.0
        self._patient, self._lock, self._stopping = (
            Patient(Traits(seed=1)),
            threading.Lock(),
            threading.Event(),
        )
        self._thread = threading.Thread(target=self._stream, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopping.set()
        self._thread.join()
        self._bridge.disconnect()

    def hurry(self, seconds, cue=None):
        """Sends that much signal at once, with the patient doing `cue` or else what the server last asked."""
        asked = (message["cue"] for message in reversed(self._bridge.heard) if message["type"] == "cue")
        with self._lock:
            self._patient.cue(cue or next(asked, "idle"))
            count = round(seconds * RATE_HZ)
            phase = 2 * np.pi * (self._bridge.next_sample + np.arange(count)) / RATE_HZ
            rows = np.tile(np.sin(phase)[:, None], len(self._bridge.layout.channels))
            rows[:, :3] = self._patient.values(count)
            rows[:, 1] += self.hum_mv * np.sin(50 * phase)
            self._bridge.send(rows.astype("<f4").tobytes())

    def _stream(self):
        sent_until = time.monotonic()
        while not self._stopping.wait(STEP_S):
            steps = (time.monotonic() - sent_until) // STEP_S
            sent_until += steps * STEP_S
            if steps and not self.silent:
                self.hurry(steps * STEP_S)
