import random

import numpy as np
import pytest
from numpy.testing import assert_allclose

from app.emg.filters import filtered
from app.emg.inputs import Processing, Source
from app.live.audience import Audience
from app.live.feed import Feed
from app.live.metering import Metering
from app.wire.bridge_link import Block, encode_block
from app.wire.stream import DTYPES, Channel, Layout
from app.wire.viewer_link import decode_frame
from tests.emg.signals import direct_rms

ROLES = [
    ("vl", "vm", "angle", "other"),
    ("vm", "angle", "other", "vl"),
    ("thigh_pitch", "vm", "vl", "shank_pitch"),
]
SAMPLES = 5000


class Stream:
    """Random numbers with a calibration of their own, sent in packets of any size, of which some are lost."""

    def __init__(self, metering, seed, roles=ROLES[0], encoding="int16", filter="none"):
        self.random = np.random.default_rng(seed)
        scales, offsets = self.random.uniform(-2, 2, (2, 4))
        channels = [
            Channel(name=role, role=role, scale=scale, offset=offset)
            for role, scale, offset in zip(roles, scales, offsets, strict=True)
        ]
        self.layout = Layout(sample_rate_hz=1000, encoding=encoding, channels=channels, filter=filter)
        self.numbers = self.random.integers(-30_000, 30_000, (SAMPLES, 4)).astype(DTYPES[encoding])
        self.values = dict(zip(roles, (self.numbers * scales + offsets).T, strict=True))
        self.feed, self.position, self.stops = Feed("stream", self.layout, metering, Audience(1)), 0, []

    def send(self):
        start = self.position
        self.position = stop = min(SAMPLES, start + int(self.random.choice([1, 19, 20, 21, 300])))
        if start and self.random.random() < 0.1:
            for values in self.values.values():
                values[start:stop] = np.nan
        elif start < stop:
            block = Block(start, 0, self.numbers[start:stop].tobytes())
            self.feed.push(block, stop, encode_block(block))
            self.stops.append(stop)

    def shown(self):
        return [decode_frame(frame, self.layout.row_bytes)[:5] for frame in self.feed.recent]

    def by_direct_sums(self):
        values, processing = self.values, Processing(self.layout.filter)
        muscles = [filtered(values[muscle], Source(1000), processing) for muscle in ("vl", "vm")]
        angle_deg = values["angle"] if "angle" in values else values["thigh_pitch"] - values["shank_pitch"]
        curves = [direct_rms(each, window) for window in (1000, 200) for each in muscles]
        return np.column_stack((*curves, angle_deg))[np.array(self.stops) - 1]


def test_each_of_many_stations_is_shown_its_own_levels_and_angle():
    metering, order = Metering(), random.Random(1)
    kinds = [(roles, encoding) for roles in ROLES for encoding in ("int16", "float32")]
    streams = [Stream(metering, seed, *kind) for seed, kind in enumerate(3 * kinds)]
    streams += [Stream(metering, seed, filter="bandpass") for seed in (100, 101)]
    while any(stream.position < SAMPLES for stream in streams):
        with metering.together():
            for stream in order.choices(streams, k=30):
                stream.send()
    for stream in streams:
        assert_allclose(stream.shown(), stream.by_direct_sums(), rtol=1e-9)


@pytest.mark.parametrize("filter", ["none", "bandpass"])
def test_a_stream_inherits_nothing_from_the_one_that_had_its_seat(filter):
    metering = Metering()
    neighbour = Stream(metering, 0, filter=filter)
    for seed in range(1, 4):
        stream = Stream(metering, seed, filter=filter)
        while stream.position < SAMPLES:
            stream.send()
            neighbour.send()
        assert_allclose(stream.shown(), stream.by_direct_sums(), rtol=1e-9)
        del stream
    assert_allclose(neighbour.shown(), neighbour.by_direct_sums(), rtol=1e-9)
