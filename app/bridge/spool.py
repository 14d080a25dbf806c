"""Keeps every sample until the server has stored it: on disk, or in memory while the disk fails.

When it is full it keeps the oldest samples, not the newest. No session can start while the server is away, so
those of a session that was running are the oldest.
"""

import hashlib
import logging
import sqlite3
import uuid
from contextlib import suppress
from pathlib import Path

from app.bridge.archive import Archive
from app.bridge.backlog import Backlog
from app.bridge.numbering import Anchor
from app.errors import VastusError
from app.wire.bridge_link import Block
from app.wire.stream import Layout

log = logging.getLogger(__name__)

DEFAULT_HOURS = 4.0  # twice the longest program
MEMORY_BYTES = 64 * 1024 * 1024
BLOCK_BYTES = 64 * 1024
LOCK_WAIT_S = 2.0  # a bridge that is being restarted may not quite have ended


def station_folder(data_dir: Path, server_url: str, token: str) -> Path:
    """One for each server and token, so that samples never go to another station's record."""
    digest = hashlib.sha256(f"{server_url} {token}".encode()).hexdigest()[:16]
    return data_dir.expanduser() / "bridge" / digest


class Spool:
    """Only `save`, `read_saved` and `close` touch the disk. One thread at a time calls `save`."""

    def __init__(self, folder: Path, hours: float = DEFAULT_HOURS) -> None:
        self._file = folder / "spool.db"
        self._hours = hours
        self._trouble: str | None = None
        self._memory = Archive(None)
        self._disk: Archive | None = None
        self._streams: list[Backlog] = []  # only ever appended to, or popped by `save`
        self._retired: set[str] = set()
        try:
            self._open_disk()
        except (OSError, sqlite3.Error) as error:
            if getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
                self._memory.close()
                raise VastusError(
                    "Another bridge on this computer is running with the same server and token. "
                    "Stop it, or give this station a token of its own."
                ) from None
            self._report(self._disk_trouble(error))

    def stream_for(self, layout: Layout) -> Backlog:
        """The newest stream if it has this layout, else a new one."""
        if not self._streams or self._streams[-1].layout != layout:
            self._streams.append(Backlog(str(uuid.uuid4()), layout))
        return self._streams[-1]

    def oldest(self) -> Backlog | None:
        """The stream to send now. An earlier one comes first, for as long as the server may want it."""
        for backlog in list(self._streams):
            if not self._is_done(backlog):
                return backlog
        return None

    def is_superseded(self, backlog: Backlog) -> bool:
        return backlog is not self._streams[-1]

    @property
    def has_unsaved_stream(self) -> bool:
        return any(backlog.end and not backlog.saved_until for backlog in list(self._streams))

    def retire(self, backlog: Backlog) -> None:
        self._retired.add(backlog.stream_id)

    def read_saved(self, backlog: Backlog, sample: int) -> Block | None:
        """The first saved samples from this one on."""
        found = []
        for archive in self._archives():
            try:
                blocks = archive.since(backlog.stream_id, sample, BLOCK_BYTES)
            except sqlite3.Error as error:
                self._report(f"The spool {self._file} cannot be read ({error}). Its samples become a gap.")
            else:
                found.append(next(backlog.joined(blocks, sample, BLOCK_BYTES), None))
        return min(filter(None, found), default=None)

    def save(self) -> None:
        """Puts away what is new, and lets go of what the server has stored."""
        for backlog in list(self._streams):
            is_done = self._is_done(backlog)
            try:
                for archive in self._archives():
                    if is_done:
                        archive.forget(backlog.stream_id)
                    else:
                        archive.release(backlog.stream_id, backlog.stored_until)
            except sqlite3.Error as error:
                self._report(self._disk_trouble(error))
            else:
                if is_done:
                    self._streams.remove(backlog)
            start = max(backlog.saved_until, backlog.stored_until)
            blocks, _, anchor = backlog.since(start)
            if anchor and anchor.sample > backlog.saved_until and not is_done:
                self._add(backlog, anchor, list(backlog.joined(blocks, start, BLOCK_BYTES)))
                backlog.saved_until = anchor.sample

    def close(self) -> None:
        self.save()
        for archive in self._archives():
            archive.close()

    def _is_done(self, backlog: Backlog) -> bool:
        is_wanted = backlog.stored_until < backlog.end and backlog.stream_id not in self._retired
        return self.is_superseded(backlog) and not is_wanted

    def _archives(self) -> list[Archive]:
        return [self._memory, self._disk] if self._disk else [self._memory]

    def _add(self, backlog: Backlog, anchor: Anchor, blocks: list[Block]) -> None:
        room_bytes = self._hours * 3600 * backlog.layout.sample_rate_hz * backlog.row_bytes
        is_full = sum(archive.payload_bytes for archive in self._archives()) >= room_bytes
        if is_full:
            blocks = []
        if self._disk:
            try:
                self._disk.add(backlog, anchor, blocks)
            except sqlite3.Error as error:
                self._report(self._disk_trouble(error))
            else:
                full = (
                    f"The spool's {self._hours:g} hours are full. Samples are lost until the server is back."
                )
                self._report(full if is_full else None)
                return
        if self._memory.payload_bytes < MEMORY_BYTES:
            self._memory.add(backlog, anchor, blocks)

    def _open_disk(self) -> None:
        self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        disk = None
        try:
            disk = Archive(self._file, LOCK_WAIT_S)
            self._streams = disk.streams()
        except (sqlite3.DatabaseError, ValueError, TypeError) as error:
            if disk:
                disk.close()
            if isinstance(error, sqlite3.OperationalError):  # locked, full or forbidden, but not damaged
                raise
            aside = self._file.replace(self._file.with_suffix(".damaged"))
            with suppress(FileNotFoundError):
                Path(f"{self._file}-wal").replace(f"{aside}-wal")
            log.warning(
                "The spool was damaged, and is now %s. Samples that waited in it become a gap.", aside
            )
            disk = Archive(self._file)
        self._disk = disk

    def _disk_trouble(self, error: Exception) -> str:
        return (
            f"Cannot write the spool in {self._file.parent}: {getattr(error, 'strerror', None) or error}. "
            f"Up to {MEMORY_BYTES >> 20} MiB of samples wait in memory, where a restart would lose them. "
            "Free some space, or set VASTUS_DATA_DIR."
        )

    def _report(self, trouble: str | None) -> None:
        if trouble != self._trouble:
            log.log(
                logging.WARNING if trouble else logging.INFO,
                "%s",
                trouble or "The spool takes samples again.",
            )
        self._trouble = trouble
