import numpy as np
import pytest

from app.live.feed import Feed
from app.wire.bridge_link import Block, encode_block
from app.wire.stream import Channel, Layout
from app.wire.viewer_link import decode_frame


@pytest.mark.parametrize("offset", [0, 2.5])
@pytest.mark.parametrize(
    "roles",
    [
        ("vl", "vm", "angle", "other"),
        ("vm", "angle", "other", "vl"),
        ("thigh_pitch", "vm", "vl", "shank_pitch"),
    ],
)
def test_levels_and_angle_are_in_the_channels_units_wherever_their_columns_are(roles, offset):
    scales = (0.5, -2, 3, 0.01)
    channels = [
        Channel(name=role, role=role, scale=scale, offset=offset)
        for role, scale in zip(roles, scales, strict=True)
    ]
    feed = Feed("stream", Layout(sample_rate_hz=1000, encoding="int16", channels=channels))
    counts = np.random.default_rng(1).integers(-30_000, 30_000, (1200, 4), dtype="<i2")
    for start in range(0, 1200, 30):
        block = Block(start, 0, counts[start : start + 30].tobytes())
        frame = decode_frame(feed.push(block, start + 30, encode_block(block)), 8)
    values = dict(zip(roles, (counts * scales + offset).T, strict=True))
    levels = [
        np.sqrt(np.mean(values[muscle][-window:] ** 2)) for window in (1000, 200) for muscle in ("vl", "vm")
    ]
    angle_deg = values["angle"] if "angle" in values else values["thigh_pitch"] - values["shank_pitch"]
    assert frame[:5] == pytest.approx([*levels, angle_deg[-1]], rel=1e-9)
