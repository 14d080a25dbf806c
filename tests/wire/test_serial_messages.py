import random
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.simulator.machine import Machine
from app.wire import serial_messages as messages
from app.wire.cpm_serial import REPORT_S
from app.wire.serial_frames import BadPayload, encode_frame
from app.wire.serial_messages import Announcement, Samples
from app.wire.stream import Channel, Layout

CHANNELS = (
    Channel(name="VL", role="vl", unit="µV", scale=0.25, rails=(-8192, 8191.75), kind="envelope"),
    Channel(name="เข่า", role="angle", unit="deg", scale=-0.01, offset=90),
    Channel(name="spare"),
)
LAYOUT = Layout(sample_rate_hz=1000, encoding="int16", channels=CHANNELS, device="Bench board")
PAYLOAD = messages.encode_announcement(Announcement(7, LAYOUT)).payload


@pytest.mark.parametrize("rate_hz", [1, 1000, 1001.2, 26 / 0.0135, 20_000])
def test_an_announcement_keeps_channels_units_scales_and_a_fractional_rate(rate_hz):
    sent = Announcement(2**32 - 1, LAYOUT.model_copy(update={"sample_rate_hz": rate_hz}), has_machine=True)
    assert messages.decode_announcement(messages.encode_announcement(sent).payload) == sent


def test_bytes_that_a_later_firmware_appends_are_ignored():
    assert messages.decode_announcement(PAYLOAD + b"more").layout == LAYOUT
    assert messages.decode_cue(b"\x02more") == "lift"


def test_an_announcement_that_is_cut_short_is_refused():
    for size in range(len(PAYLOAD)):
        with pytest.raises(BadPayload):
            messages.decode_announcement(PAYLOAD[:size])


def test_an_impossible_rate_is_refused_by_name():
    with pytest.raises(BadPayload, match="sample_rate_hz"):
        messages.decode_announcement(PAYLOAD[:4] + (10**6).to_bytes(4, "little") + PAYLOAD[8:])


@given(st.binary(max_size=200))
def test_arbitrary_payloads_are_read_or_refused(payload):
    for decode in (messages.decode_announcement, messages.decode_samples, messages.decode_cue):
        with suppress(BadPayload):
            assert decode(payload)


@pytest.mark.parametrize("damage", [b"\0", b"\xff", b"\x7f", b"\x80\x7f", b"\xc0\x7f", b"\0\0\0\0"])
def test_an_announcement_damaged_anywhere_is_read_or_refused(damage):
    for at in range(len(PAYLOAD)):
        with suppress(BadPayload):
            damaged = PAYLOAD[:at] + damage + PAYLOAD[at + len(damage) :]
            assert messages.decode_announcement(damaged).layout.channels


def test_the_counter_wraps_at_32_bits():
    frame = messages.encode_samples(Samples(9, 2**32 + 5, b"\1\2"))
    assert messages.decode_samples(frame.payload) == Samples(9, 5, b"\1\2")


def test_eight_channels_an_angle_and_a_machine_fit_in_230400_baud():
    rows = bytes(random.Random(3).choices(range(1, 256), k=10 * 9 * 2))  # no zero: COBS at its worst
    sample_bytes = 100 * len(encode_frame(messages.encode_samples(Samples(2**32 - 1, 2**32 - 1, rows))))
    machine = Machine()
    reports = [frame for step in range(1, 101) for frame in machine.advance(step / 100)]
    report_bytes = max(len(encode_frame(report)) for report in reports) / REPORT_S
    assert sample_bytes == 19_400
    assert 10 * (sample_bytes + report_bytes) <= 0.95 * 230_400  # a start and a stop bit to each byte
