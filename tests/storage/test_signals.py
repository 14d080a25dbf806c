import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import VastusError
from app.storage import signals
from app.storage.chunks import Chunk, pack, unpack
from app.storage.signals import StoredSignal
from app.wire.stream import Channel, Layout
from tests.support.shared import shared


def layout_of(encoding, channels=2):
    return Layout(
        sample_rate_hz=1000, encoding=encoding, channels=[Channel(name=f"C{n}") for n in range(channels)]
    )


@given(st.sampled_from(["int16", "float32", "float64"]), st.integers(1, 5), st.booleans(), st.data())
def test_any_bytes_come_back_bit_for_bit(encoding, channels, thorough, data):
    layout = layout_of(encoding, channels)
    few_rows = data.draw(
        st.lists(st.binary(min_size=layout.row_bytes, max_size=layout.row_bytes), min_size=1, max_size=6)
    )
    payload = b"".join(data.draw(st.lists(st.sampled_from(few_rows), min_size=1, max_size=300)))
    assert unpack(layout, pack(layout, 0, payload, thorough=thorough)) == payload


def test_a_real_recording_is_lossless_and_takes_less_than_its_16_bit_size():
    numbers = np.loadtxt(shared("recordings/knee/walk_vl_vm.csv"), delimiter=",", skiprows=1, usecols=(6, 5))
    counts = np.round(numbers / 0.100708)  # the converter's step
    stored = StoredSignal.of(layout_of("int16"), counts)
    assert np.array_equal(stored.values(), counts)
    assert sum(len(chunk.data) for chunk in stored.chunks) < 2 * counts.size
    assert np.array_equal(StoredSignal.of(layout_of("float64"), numbers).values(), numbers)


@pytest.mark.parametrize("encoding", ["float32", "float64"])
def test_a_short_recording_in_volts_takes_less_than_its_16_bit_size(encoding):
    counts = np.random.default_rng(0).normal(0, 900, (2000, 2)).astype(int)
    layout, payload = layout_of(encoding), (counts * 10 / 2**18).astype(encoding).tobytes()
    chunk = pack(layout, 0, payload, thorough=True)
    assert unpack(layout, chunk) == payload
    assert len(chunk.data) < 2 * counts.size


def test_a_damaged_chunk_is_named():
    layout = layout_of("int16")
    data = pack(layout, 0, bytes(range(200))).data
    with pytest.raises(VastusError, match="damaged"):
        unpack(layout, Chunk(0, 50, data[:20] + b"\xff" + data[21:]))


def test_gaps_stay_gaps_and_a_repeated_chunk_is_stored_once(database):
    layout, numbers = layout_of("int16"), np.arange(60, dtype="<i2").reshape(30, 2)
    pieces = [
        pack(layout, start, numbers[start:stop].tobytes()) for start, stop in ((0, 5), (5, 10), (20, 25))
    ]
    expected = numbers.astype(float)
    expected[10:20] = expected[25:] = np.nan
    with database.transaction() as db:
        recording_id = signals.create(db, StoredSignal(layout, pieces[:2], 30))
        signals.append(db, [(recording_id, piece) for piece in pieces])
        stored = signals.read(db, recording_id)
        assert np.array_equal(stored.values(), expected, equal_nan=True)
        assert np.array_equal(
            signals.read(db, recording_id, 7, 22).values(7, 22), expected[7:22], equal_nan=True
        )
        signals.rewrite(db, recording_id, stored.compacted())
        compacted = signals.read(db, recording_id)
    assert len(compacted.chunks) == 2
    assert np.array_equal(compacted.values(), expected, equal_nan=True)
