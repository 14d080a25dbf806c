import json
import math
import struct
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from app.wire import bridge_link, viewer_link
from app.wire.bridge_link import Block, ProtocolError, decode_block, decode_text, encode_block
from app.wire.stream import Channel, Layout

MESSAGES = (
    *(bridge_link.Hello, bridge_link.Stream, bridge_link.Resume, bridge_link.Resumed),
    *(bridge_link.Stored, bridge_link.DeviceState, bridge_link.ShowCue),
)
KEYS = sorted({key for model in (*MESSAGES, Layout, Channel) for key in model.model_fields})
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=10),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=5),
    max_leaves=10,
)


def test_a_block_is_a_kind_a_sample_number_a_time_and_rows():
    message = b"\x01" + bytes(7) + (258).to_bytes(8, "little") + struct.pack("<d", 1.5) + b"abcd"
    assert encode_block(Block(258, 1.5, b"abcd")) == message
    assert decode_block(message, 2) == Block(258, 1.5, b"abcd")


@pytest.mark.parametrize(
    "message",
    [
        b"",
        encode_block(Block(0, 0, b"")),
        encode_block(Block(0, 0, b"abc")),
        encode_block(Block(2**53 + 1, 0, b"ab")),
        b"\x09" + encode_block(Block(0, 0, b"ab"))[1:],
    ],
    ids=["nothing", "no rows", "half a row", "too late", "unknown kind"],
)
def test_a_wrong_block_is_refused(message):
    with pytest.raises(ProtocolError):
        decode_block(message, 2)


def test_a_live_frame_carries_levels_and_the_block_as_it_came():
    block = Block(5, 2.0, b"abcd")
    frame = viewer_link.decode_frame(viewer_link.encode_frame((1, 2, 3, 4, math.nan), encode_block(block)), 4)
    assert (frame[:4], frame.block) == ((1, 2, 3, 4), block)
    assert math.isnan(frame.angle_deg)


@given(
    st.sampled_from([b"", b"\1", b"\2", b"\2" + bytes(47) + b"\1"]),
    st.binary(max_size=120),
    st.integers(1, 8),
)
def test_arbitrary_bytes_are_refused_or_give_no_more_than_they_hold(start, rest, row_bytes):
    for decode in (decode_block, lambda *arguments: viewer_link.decode_frame(*arguments).block):
        with suppress(ProtocolError):
            block = decode(start + rest, row_bytes)
            assert (start + rest).endswith(block.payload)
            assert block.payload
            assert len(block.payload) % row_bytes == 0


@given(st.binary(min_size=8, max_size=8), st.sampled_from(["int16", "float32", "float64"]))
def test_any_numbers_become_finite_or_missing(payload, encoding):
    layout = Layout(sample_rate_hz=1000, encoding=encoding, channels=[Channel(name="x", scale=1e12)])
    assert not any(map(math.isinf, layout.values(payload).flat))


@pytest.mark.parametrize("text", ["", "[]", "{}", '{"type": 1}', "[" * 200_000, "9" * 200_000], ids=range(6))
def test_text_that_is_no_typed_object_is_refused(text):
    with pytest.raises(ProtocolError):
        decode_text(text)


@given(st.text(max_size=50) | json_values.map(json.dumps))
def test_arbitrary_text_is_read_or_refused(text):
    with suppress(ProtocolError):
        assert isinstance(decode_text(text)["type"], str)


@given(st.dictionaries(st.sampled_from(KEYS), json_values, max_size=6))
def test_arbitrary_fields_are_refused_or_survive_a_round_trip(fields):
    for model in MESSAGES:
        try:
            message = model.model_validate(fields | {"type": model.model_fields["type"].default})
        except ValidationError:
            continue
        assert model.model_validate(decode_text(message.model_dump_json())) == message
