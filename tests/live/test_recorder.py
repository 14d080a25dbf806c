import asyncio

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from app.live.outbox import MAX_FRAMES, Outbox
from app.live.recorder import MAX_UNSAVED_BYTES, Recorder
from app.storage.signals import StoredSignal
from app.wire.bridge_link import Block
from app.wire.stream import Channel, Layout

LAYOUT = Layout(sample_rate_hz=1000, encoding="float64", channels=[Channel(name="number")])


def add(recorder, start, stop):
    recorder.add(Block(start, 0, np.arange(start, stop, dtype="<f8").tobytes()), stop)


@given(
    st.lists(
        st.tuples(st.integers(-60, 20), st.integers(1, 50), st.sampled_from(["", "save", "lose answer"]))
    )
)
def test_each_sample_is_stored_once_or_is_a_gap_however_blocks_repeat_and_commits_fail(steps):
    recorder = Recorder("recording", "stream", LAYOUT, start=30, stop=330)
    table, expected, furthest = {}, np.full(300, np.nan), 0
    for jump, length, then in [*steps, (0, 1, "save")]:
        start = max(furthest + jump, 0)
        add(recorder, start, start + length)
        for sample in range(max(start, furthest, 30), min(start + length, 330)):
            expected[sample - 30] = sample
        furthest = max(furthest, start + length)
        if then:
            runs = recorder.seal()
            for chunk in (run.chunk() for run in runs):
                assert table.setdefault(chunk.first_sample, chunk) == chunk
            if then == "save":
                recorder.committed(runs)
    assert recorder.all_saved
    assert sum(chunk.samples for chunk in table.values()) == np.count_nonzero(~np.isnan(expected))
    assert np.array_equal(
        StoredSignal(LAYOUT, list(table.values()), 300).values()[:, 0], expected, equal_nan=True
    )


def test_a_recorder_that_cannot_save_stops_growing_and_leaves_no_hole():
    recorder, step = Recorder("recording", "stream", LAYOUT, 0, 10**9), 100_000
    for start in range(0, 30 * step, step):
        add(recorder, start, start + step)
    assert recorder.overflowed
    assert recorder.taken_until * LAYOUT.row_bytes <= MAX_UNSAVED_BYTES + step * LAYOUT.row_bytes
    (chunk,) = (run.chunk() for run in recorder.seal())
    assert (chunk.first_sample, chunk.samples) == (0, recorder.taken_until)


def test_a_slow_reader_gets_the_newest_text_then_word_of_what_it_missed():
    outbox = Outbox()
    for number in range(MAX_FRAMES + 1):
        outbox.put_frame(b"%d" % number)
        outbox.put_text("state", f"state {number}")

    async def read():
        return [await outbox.get() for _ in range(3)]

    assert asyncio.run(read()) == [
        f"state {MAX_FRAMES}",
        f'{{"type":"skipped","frames":{MAX_FRAMES}}}',
        b"%d" % MAX_FRAMES,
    ]
