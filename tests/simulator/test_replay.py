import numpy as np
import pytest

from app.errors import VastusError
from app.simulator.device import SimulatedDevice
from app.simulator.replay import Replay
from app.wire import serial_messages as messages
from app.wire.serial_frames import Frame, FrameDecoder, encode_frame
from app.wire.stream import Channel

NOISE = np.random.default_rng(1).normal(size=(700, 1))


def received(values, count):
    """As a host reads them from the device's bytes."""
    device = SimulatedDevice(Replay([Channel(name="VL", unit="V")], values, 1000), None)
    data = device.receive(encode_frame(Frame(messages.IDENTIFY)), 0) + device.advance(count / 1000)
    announcement, *frames = FrameDecoder().feed(data)
    layout = messages.decode_announcement(announcement.payload).layout
    return layout.values(b"".join(messages.decode_samples(frame.payload).rows for frame in frames))


@pytest.mark.parametrize(("size", "level"), [(1e-6, 0), (3000, 0), (1e-5, 2.5), (1, -1e7)])
def test_a_signal_of_any_size_and_level_loops_with_16_bits_or_better(size, level):
    values = size * NOISE + level
    assert np.abs(received(values, 2100) - np.tile(values, (3, 1))).max() < np.ptp(values) / 2**17


def test_a_missing_value_stays_missing():
    assert np.isnan(received(np.array([[1], [np.nan], [3]]), 3)[:, 0]).tolist() == [False, True, False]


def test_what_no_device_could_send_is_refused():
    with pytest.raises(VastusError, match="no samples"):
        Replay([Channel(name="VL")], NOISE[:0], 1000)
    with pytest.raises(VastusError, match="1 to 20000 Hz"):
        Replay([Channel(name="VL")], NOISE, 48_000)
