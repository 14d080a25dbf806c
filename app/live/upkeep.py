"""What a station needs about once a second, apart from its samples."""

import time
from datetime import timedelta

from app.live.keyring import Keyring
from app.live.session import Ending
from app.live.station import Station
from app.storage.tables.base import now

SIGNAL_CHECK_HOLDS = timedelta(minutes=10)
ENDED_SESSION_SHOWN = timedelta(minutes=15)
STATION_AWAITED = timedelta(hours=24)


def look_after(station: Station, keyring: Keyring, timeout_s: float) -> None:
    _watch_signal(station)
    _watch_sessions(station, timeout_s)
    _ask_again_after_overflow(station)
    station.acknowledge()
    if station.active:
        for credential_id in (*station.attendants, *station.audience.viewers.values()):
            keyring.attend(credential_id)
    else:
        station.attendants.clear()
    _clear_the_screen(station)


def _watch_signal(station: Station) -> None:
    feed, online = station.feed, station.problem is None
    if feed:
        feed.measure_rate(live=online)
        if session := station.session:
            session.measured_rate_hz = feed.measured_rate_hz or session.measured_rate_hz
    station.announce_if_changed(feed.warnings() if feed and online else [])


def _watch_sessions(station: Station, timeout_s: float) -> None:
    silent = time.monotonic() - station.heard_at > timeout_s
    for session in station.sessions:
        if silent and not session.awaits_station and not session.recorder.all_taken:
            ending = Ending("interrupted", f"The station sent nothing for {timeout_s:g} s.")
            session.cut_short(ending, station_away=station.away or session.ending is not None)
            station.session_changed(session)
        elif session.ended_at and now() - session.ended_at > STATION_AWAITED:
            session.recorder.give_up()


def _ask_again_after_overflow(station: Station) -> None:
    """Samples that found no room while the database was down are still in the bridge's spool."""
    for recorder in station.recorders:
        if recorder.overflowed and recorder.all_saved:
            recorder.overflowed = False
            if station.link:
                station.link.resume()


def _clear_the_screen(station: Station) -> None:
    """The next patient should not see the last one's name, nor be taken to have had the last one's check."""
    check, shown = station.signal_check, station.shown
    if check and now() - check.checked_at > SIGNAL_CHECK_HOLDS:
        station.signal_check = None
        station.announce()
    if (
        shown
        and shown.ended_at
        and shown.result_saved.is_set()
        and now() - shown.ended_at > ENDED_SESSION_SHOWN
    ):
        station.shown = None
        station.announce()
