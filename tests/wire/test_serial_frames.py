import random
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.wire.serial_frames import (
    MAX_FRAME_BYTES,
    MAX_PAYLOAD_BYTES,
    Frame,
    FrameDecoder,
    encode_frame,
    stuff,
    unstuff,
)

frames = st.builds(Frame, st.integers(0, 255), st.binary(max_size=600))


def crc_by_bits(data):
    crc = 0xFFFF
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ (0x1021 if crc & 0x8000 else 0)) & 0xFFFF
    return crc


def framed(body):
    return stuff(body + crc_by_bits(body).to_bytes(2, "little")) + b"\0"


def test_the_crc_is_ccitt_false():
    assert crc_by_bits(b"123456789") == 0x29B1  # the catalogue's check value
    assert encode_frame(Frame(3, b"knee")) == framed(b"\x01\x03knee")


@pytest.mark.parametrize(
    ("data", "stuffed"),
    [
        (b"\0", b"\x01\x01"),
        (b"\x11\x22\0\x33", b"\x03\x11\x22\x02\x33"),
        (b"\x11\0\0\0", b"\x02\x11\x01\x01\x01"),
        (bytes(range(1, 256)), b"\xff" + bytes(range(1, 255)) + b"\x02\xff"),
        (bytes(range(2, 256)) + b"\0", b"\xff" + bytes(range(2, 256)) + b"\x01\x01"),
    ],
    ids=range(5),
)
def test_stuffing_is_cobs(data, stuffed):
    assert stuff(data) == stuffed
    assert unstuff(stuffed) == data


def test_a_full_run_at_the_end_may_lack_the_empty_run_after_it():
    run = bytes(range(1, 255))
    assert unstuff(b"\xff" + run) == unstuff(b"\xff" + run + b"\x01") == run


@given(st.lists(frames, max_size=5), st.integers(1, 700))
def test_frames_arrive_however_the_bytes_are_split(sent, size):
    data, decoder = b"".join(map(encode_frame, sent)), FrameDecoder()
    assert [frame for at in range(0, len(data), size) for frame in decoder.feed(data[at : at + size])] == sent


@pytest.mark.parametrize("filler", [b"\0", b"\xff"])
def test_the_largest_payload_arrives_a_byte_at_a_time(filler):
    frame, decoder = Frame(3, filler * MAX_PAYLOAD_BYTES), FrameDecoder()
    assert [found for byte in encode_frame(frame) for found in decoder.feed(bytes([byte]))] == [frame]
    with pytest.raises(ValueError, match="at most 4096"):
        encode_frame(Frame(3, frame.payload + filler))


@given(st.binary(max_size=2 * MAX_FRAME_BYTES), frames, frames)
def test_noise_costs_at_most_the_frame_that_it_touches(noise, touched, next_frame):
    assert FrameDecoder().feed(noise + encode_frame(touched) + encode_frame(next_frame))[-1] == next_frame


def test_no_flipped_bit_passes():
    data = encode_frame(Frame(3, random.Random(1).randbytes(100)))
    for bit in range(8 * (len(data) - 1)):
        decoder, damaged = FrameDecoder(), bytearray(data)
        damaged[bit // 8] ^= 1 << bit % 8
        assert decoder.feed(bytes(damaged)) == []
        assert decoder.damaged


def test_another_version_is_named_and_not_read():
    decoder = FrameDecoder()
    assert decoder.feed(framed(b"\x02\x03later")) == []
    assert (decoder.other_version, decoder.damaged) == (2, 0)


@pytest.mark.parametrize(
    "noise", [b"\x55" * 20_000, random.Random(2).randbytes(20_000)], ids=["no end", "random"]
)
def test_endless_noise_takes_no_memory(noise):
    decoder = FrameDecoder()
    tracemalloc.start()
    try:
        for _ in range(100):
            decoder.feed(noise)
        held_bytes = tracemalloc.take_snapshot().filter_traces(
            [tracemalloc.Filter(True, "*serial_frames.py")]
        )
    finally:
        tracemalloc.stop()
    assert sum(trace.size for trace in held_bytes.traces) < 2 * MAX_FRAME_BYTES
    assert decoder.feed(b"\0" + encode_frame(Frame(1))) == [Frame(1)]
