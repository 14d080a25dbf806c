"""The check of a station's electrodes before a session."""

import asyncio

import numpy as np
from numpy.typing import NDArray

from app.emg.quality import check_signal
from app.emg.result import MUSCLES
from app.errors import Conflict
from app.live.blocks import Runs, values_of
from app.live.metering import processing_of
from app.live.station import Station
from app.live.views import Electrode, SignalCheck
from app.storage.signals import signal_of, source_of
from app.storage.tables.base import now
from app.wire.bridge_link import Block

CHECK_S = 3


async def check_electrodes(station: Station) -> SignalCheck:
    feed = station.online_feed()
    values = await _capture(station, source_of(feed.layout).samples_in(CHECK_S))
    warnings = check_signal(signal_of(feed.layout, values, feed.measured_rate_hz), processing_of(feed.layout))
    faulty = {warning.channel for warning in warnings}
    electrodes = [Electrode(channel=muscle, good=not faulty & {muscle, None}) for muscle in MUSCLES]
    station.signal_check = SignalCheck(
        checked_at=now(), good=not warnings, electrodes=electrodes, warnings=warnings
    )
    station.announce()
    return station.signal_check


async def _capture(station: Station, samples: int) -> NDArray[np.float64]:
    """The next samples, shaped (samples, channels), in each channel's unit and with NaN for a gap."""
    feed = station.online_feed()
    start, runs, complete = feed.next_sample or 0, Runs(), asyncio.Event()

    def tap(block: Block, block_stop: int) -> None:
        if not complete.is_set():
            runs.add(block, block_stop)
        if block_stop >= start + samples:
            complete.set()

    station.taps.append(tap)
    try:
        while not complete.is_set():
            try:
                await asyncio.wait_for(complete.wait(), 0.5)
            except TimeoutError:
                station.online_feed()
            if station.feed is not feed:
                raise Conflict("The station's device changed meanwhile. Try again.")
    finally:
        station.taps.remove(tap)
    return values_of(runs.take(), feed.layout, start, start + samples)
