"""Blocks that wait for the server, in a SQLite file or in memory. SQLite's lock keeps a second bridge out."""

import json
import sqlite3
import threading
from collections.abc import Sequence
from pathlib import Path

from app.bridge.backlog import Backlog
from app.bridge.numbering import Anchor
from app.wire.bridge_link import Block
from app.wire.stream import Layout

SETUP = """
PRAGMA locking_mode = EXCLUSIVE;
PRAGMA auto_vacuum = FULL;
PRAGMA journal_mode = WAL;
PRAGMA journal_size_limit = 4194304;
PRAGMA synchronous = FULL;
BEGIN EXCLUSIVE;
CREATE TABLE IF NOT EXISTS streams (id TEXT PRIMARY KEY, layout TEXT NOT NULL, anchor TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS blocks (
    stream TEXT NOT NULL, until INTEGER NOT NULL, first INTEGER NOT NULL, taken_at REAL NOT NULL,
    payload BLOB NOT NULL, PRIMARY KEY (stream, until)
);
COMMIT;
"""


class Archive:
    """Any thread may call it. Each call is all or nothing, and may raise `sqlite3.Error`."""

    def __init__(self, file: Path | None, lock_wait_s: float = 0) -> None:
        self._lock = threading.Lock()
        self._database = sqlite3.connect(file or ":memory:", timeout=lock_wait_s, check_same_thread=False)
        try:
            self._database.executescript(SETUP)
            self.payload_bytes = self._bytes_where("TRUE")
        except sqlite3.Error:
            self._database.close()
            raise

    def streams(self) -> list[Backlog]:
        """Oldest first."""
        query = "SELECT id, layout, anchor, (SELECT min(first) FROM blocks WHERE stream = id) FROM streams"
        backlogs = []
        with self._lock:
            for stream_id, layout, anchor, first in self._database.execute(
                f"{query} ORDER BY rowid"
            ).fetchall():
                backlog = Backlog(stream_id, Layout.model_validate_json(layout), Anchor(*json.loads(anchor)))
                backlog.stored_until = backlog.end if first is None else first
                backlogs.append(backlog)
        return backlogs

    def add(self, backlog: Backlog, anchor: Anchor, blocks: Sequence[Block]) -> None:
        with self._lock:
            with self._database:
                self._database.execute(
                    "INSERT INTO streams VALUES (?, ?, ?) "
                    "ON CONFLICT (id) DO UPDATE SET anchor = excluded.anchor",
                    (backlog.stream_id, backlog.layout.model_dump_json(), json.dumps(anchor)),
                )
                self._database.executemany(
                    "INSERT INTO blocks VALUES (?, ?, ?, ?, ?)",
                    [(backlog.stream_id, backlog.end_of(block), *block) for block in blocks],
                )
            self.payload_bytes += sum(len(block.payload) for block in blocks)

    def since(self, stream_id: str, sample: int, enough_bytes: int) -> list[Block]:
        """The first blocks that reach past `sample`."""
        query = "SELECT first, taken_at, payload FROM blocks WHERE stream = ? AND until > ? ORDER BY until"
        blocks = []
        with self._lock:
            rows = self._database.execute(query, (stream_id, sample))
            while enough_bytes > 0 and (row := rows.fetchone()):
                blocks.append(Block(*row))
                enough_bytes -= len(blocks[-1].payload)
            rows.close()
        return blocks

    def release(self, stream_id: str, until_sample: int) -> None:
        self._delete("stream = ? AND until <= ?", stream_id, until_sample)

    def forget(self, stream_id: str) -> None:
        self._delete("stream = ?", stream_id)
        with self._lock, self._database:
            self._database.execute("DELETE FROM streams WHERE id = ?", (stream_id,))

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def _delete(self, condition: str, *values: object) -> None:
        with self._lock:
            if freed := self._bytes_where(condition, *values):
                with self._database:
                    self._database.execute(f"DELETE FROM blocks WHERE {condition}", values)
                self.payload_bytes -= freed

    def _bytes_where(self, condition: str, *values: object) -> int:
        query = f"SELECT total(length(payload)) FROM blocks WHERE {condition}"
        return int(self._database.execute(query, values).fetchone()[0])
