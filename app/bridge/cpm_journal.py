"""What the CPM supervisor must not forget: its latched fault, a run in progress, and unlogged events.

A thread writes the file, whole and by renaming, so that a slow disk delays neither a stop nor a heartbeat.
"""

import logging
import os
import threading
import time
import uuid
from pathlib import Path

from pydantic import BaseModel, ValidationError

from app.wire.cpm_faults import Fault
from app.wire.cpm_link import Event, Progress

log = logging.getLogger(__name__)

MAX_EVENTS = 1000
PROGRESS_S = 10


class Page(BaseModel):
    fault: Fault | None = None
    fault_detail: str | None = None
    in_use: bool = False
    run: Progress | None = None
    events: dict[str, tuple[float, Event]] = {}  # by id, with the Unix time of each
    written_at: float = 0


class Journal:
    """With no file it lasts as long as the process."""

    def __init__(self, file: Path | None) -> None:
        self._file = file
        self._lock = threading.Lock()
        self._unwritten: Page | None = None
        self._writing = False
        self._page = self._read()
        if self._page.in_use:
            self._close_interrupted_work()

    @property
    def fault(self) -> Fault | None:
        return self._page.fault

    @property
    def fault_detail(self) -> str | None:
        return self._page.fault_detail

    @property
    def is_written(self) -> bool:
        return not self._writing

    def keep(self, fault: Fault | None, detail: str | None, in_use: bool, run: Progress | None) -> None:
        page = self._page
        if (fault, in_use, _milestone(run)) != (page.fault, page.in_use, _milestone(page.run)):
            page.fault, page.fault_detail, page.in_use, page.run = fault, detail, in_use, run
            self._save()

    def add(self, event: Event, at: float | None = None) -> Event:
        """Gives the event its id. When the journal is full, the oldest one makes room."""
        event = event.model_copy(update={"event_id": str(uuid.uuid4())})
        events = self._page.events
        events[event.event_id] = at or time.time(), event
        if len(events) > MAX_EVENTS:
            del events[next(iter(events))]
        self._save()
        return event

    def forget(self, event_id: str) -> None:
        if self._page.events.pop(event_id, None):
            self._save()

    def unlogged(self) -> list[Event]:
        now = time.time()
        return [
            event.model_copy(update={"age_s": min(max(now - at, 0), 1e9)})
            for at, event in self._page.events.values()
        ]

    def _read(self) -> Page:
        try:
            return Page.model_validate_json(self._file.read_bytes()) if self._file else Page()
        except (FileNotFoundError, NotADirectoryError):
            return Page()
        except (OSError, ValidationError):
            return Page(in_use=True, fault_detail="Its journal cannot be read, so the last state is unknown.")

    def _close_interrupted_work(self) -> None:
        page = self._page
        fault, detail, run, at = Fault.BRIDGE_RESTART, page.fault_detail, page.run, page.written_at
        self.add(Event(event_id="new", kind="fault", fault=fault, detail=detail, run=run), at)
        if run:
            self.add(Event(event_id="new", kind="run_ended", end="fault", fault=fault, run=run), at)
        self.keep(fault, detail, in_use=False, run=None)

    def _save(self) -> None:
        if self._file is None:
            return
        page = self._page.model_copy(update={"events": dict(self._page.events), "written_at": time.time()})
        with self._lock:
            self._unwritten = page
            if not self._writing:
                self._writing = True
                threading.Thread(target=self._write_all, args=(self._file,), name="cpm-journal").start()

    def _write_all(self, file: Path) -> None:
        while True:
            with self._lock:
                page, self._unwritten = self._unwritten, None
                if page is None:
                    self._writing = False
                    return
            try:
                _replace(file, page.model_dump_json().encode())
            except OSError as error:
                log.warning("Cannot write %s: %s. A restart may now lose CPM events.", file, error.strerror)


def _milestone(run: Progress | None) -> tuple[str, int, float] | None:
    return None if run is None else (run.run_id, run.cycles, run.elapsed_s // PROGRESS_S)


def _replace(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(file.name + ".new")
    with draft.open("wb") as output:
        output.write(content)
        output.flush()
        os.fsync(output.fileno())
    draft.replace(file)
