import itertools
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.bridge.addresses import DeviceProblem
from app.bridge.drivers.bitalino_frames import BitalinoDecoder, decode_frame
from tests.bridge.emulators import CABLES, Bitalino, Emulator, bitalino_frame
from tests.support.waiting import wait_for

VECTORS = [  # as the vendor's decoder reads them
    ("00 08 51", [512]),
    ("bc 02 08 52", [512, 700]),
    ("00 4b bc 02 08 5d", [512, 700, 300]),
    ("40 c0 ff 02 04 00 5d", [1, 2, 1023, 4]),
    ("45 f8 3f 4b bc 02 08 56", [512, 700, 300, 1023, 33, 5]),
]
COUNTS = np.random.default_rng(5).integers(0, 1024, (300, 2)).tolist()
FRAMES = [bitalino_frame(n, counts) for n, counts in enumerate(COUNTS)]


@pytest.mark.parametrize(("frame", "counts"), VECTORS)
def test_the_known_frames_are_read_and_the_emulator_writes_them(frame, counts):
    assert decode_frame(bytes.fromhex(frame), len(counts)) == (5, counts)
    assert bitalino_frame(5, counts) == bytes.fromhex(frame)


@pytest.mark.parametrize("channels", range(1, 7))
def test_every_channel_count_is_read_a_byte_at_a_time(channels):
    sent = [[(7 * n + place) % 64 for place in range(channels)] for n in range(40)]
    data, decoder = b"".join(itertools.starmap(bitalino_frame, enumerate(sent))), BitalinoDecoder(channels)
    assert [sample for byte in data for sample in decoder.feed(bytes([byte]))] == list(enumerate(sent))


@pytest.mark.parametrize("lost_bytes", [1, 2, 3, 4, 9, 40])
def test_lost_bytes_leave_a_gap_and_every_other_sample_in_its_place(lost_bytes):
    data = b"".join(FRAMES)
    samples = BitalinoDecoder(2).feed(data[:401] + data[401 + lost_bytes :])
    assert all(counts == COUNTS[position] for position, counts in samples if position != 100)
    assert len(samples) >= len(FRAMES) - lost_bytes // 4 - 2


def test_noise_in_place_of_more_than_16_frames_keeps_its_length():
    data = b"".join(FRAMES[:50]) + random.Random(1).randbytes(4 * 37) + b"".join(FRAMES[87:])
    assert BitalinoDecoder(2).feed(data) == [(n, COUNTS[n]) for n in (*range(50), *range(87, 300))]


def test_noise_alone_gives_no_sample():
    assert BitalinoDecoder(2).feed(random.Random(2).randbytes(50_000)) == []


@given(st.binary(max_size=300))
def test_it_finds_its_place_after_any_bytes(noise):
    assert BitalinoDecoder(2).feed(noise + b"".join(FRAMES[:20]))[-1][1] == COUNTS[19]


@pytest.mark.parametrize("cable", CABLES)
def test_a_board_is_set_up_read_in_millivolts_and_stopped(read, cable):
    board = Bitalino(cable(), b"".join(FRAMES))
    reading = read(board, profile="bitalino", columns="skip,VM,skip,VL")
    volts = (np.array(COUNTS) / 1024 - 0.5) * 3.3 / 1009
    np.testing.assert_allclose(reading.samples(300), 1000 * volts, atol=1e-12)
    assert [(channel.name, channel.unit) for channel in reading.layout.channels] == [
        ("VM", "mV"),
        ("VL", "mV"),
    ]
    assert reading.counters == list(range(300))
    reading.driver.close()
    wait_for(lambda: board.heard == bytes([0x00, 0x07, 0xC3, 0b0010_1001, 0x00]))


def test_channels_come_in_the_profiles_order_and_not_the_frames(read, tmp_path):
    profile = tmp_path / "swapped.toml"
    profile.write_text('driver="bitalino"\nchannels=[{name="VL", input=2}, {name="VM", input=1}]')
    reading = read(
        Bitalino(None, b"".join(bitalino_frame(n, [0, 512]) for n in range(8))), profile=str(profile)
    )
    assert reading.samples(8)[0] == pytest.approx([0, -1650 / 1009])


def test_something_else_on_the_port_is_named(read, clock):
    clock.monotonic = itertools.count().__next__
    with pytest.raises(DeviceProblem, match="No BITalino answers"):
        read(Emulator(), driver="bitalino")
