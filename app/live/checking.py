"""The check of a station's electrodes before a session."""

from app.emg.quality import check_signal
from app.emg.result import MUSCLES
from app.live.feed import processing_of
from app.live.station import Station
from app.live.views import Electrode, SignalCheck
from app.storage.signals import signal_of, source_of
from app.storage.tables.base import now

CHECK_S = 3


async def check_electrodes(station: Station) -> SignalCheck:
    feed = station.online_feed()
    values = await station.capture(source_of(feed.layout).samples_in(CHECK_S))
    warnings = check_signal(signal_of(feed.layout, values, feed.measured_rate_hz), processing_of(feed.layout))
    faulty = {warning.channel for warning in warnings}
    electrodes = [Electrode(channel=muscle, good=not faulty & {muscle, None}) for muscle in MUSCLES]
    station.signal_check = SignalCheck(
        checked_at=now(), good=not warnings, electrodes=electrodes, warnings=warnings
    )
    station.announce()
    return station.signal_check
