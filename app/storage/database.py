"""The connection to SQLite or PostgreSQL, and its failures in words that an operator can act on."""

import asyncio
import json
import sqlite3
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import URL, Engine, create_engine, event, exc, make_url
from sqlalchemy.orm import Session
from sqlalchemy.orm.exc import StaleDataError

from app.errors import Conflict, Unavailable, VastusError

Db = Session  # "session" is taken: here it is what a patient does
T = TypeVar("T")

WAIT_S = 5
MOST_DEFERRED_S, OVERDUE_S = 0.25, 0.5
APPLICATION_NAME = "vastus"


class Database:
    def __init__(self, url: str) -> None:
        self.url = _parsed(url)
        self.engine = _sqlite(self.url) if self.is_sqlite else _postgresql(self.url)
        self._closed = False
        self._deferred_until_s = 0.0
        self._jobs: dict[Future[Any], float] = {}  # with the time at which each was handed in
        self._threads = ThreadPoolExecutor(8, thread_name_prefix="database")
        self._urgent_threads = ThreadPoolExecutor(2, thread_name_prefix="database-urgent")

    @property
    def is_sqlite(self) -> bool:
        return self.url.get_backend_name() == "sqlite"

    @property
    def place(self) -> str:
        """Where it is, without a password."""
        if self.is_sqlite:
            return str(self.url.database)
        return f"{self.url.host or 'localhost'}:{self.url.port or 5432}/{self.url.database or ''}"

    @contextmanager
    def transaction(self) -> Iterator[Db]:
        """Commits on the way out, or rolls back on any error. Rows stay readable afterwards."""
        try:
            with plain_errors(), Db(self.engine, expire_on_commit=False) as db, db.begin():
                yield db
        finally:
            if self._closed:  # meanwhile, so nobody else would close this one's connection
                self.engine.pool.dispose()

    async def run(self, work: Callable[[Db], T], *, urgent: bool = False) -> T:
        """One transaction, off the event loop. An `urgent` one does not queue behind the others."""

        latest_s = time.monotonic() + (0 if urgent else MOST_DEFERRED_S)

        def in_transaction() -> T:
            while (wait_s := min(self._deferred_until_s, latest_s) - time.monotonic()) > 0:
                time.sleep(wait_s)
            with self.transaction() as db:
                return work(db)

        threads = self._urgent_threads if urgent else self._threads
        job = threads.submit(in_transaction)
        self._jobs[job] = time.monotonic()
        try:
            return await asyncio.wrap_future(job)
        finally:
            del self._jobs[job]

    def defer(self, seconds: float) -> None:
        """Holds back the transactions that have not begun, since they would share the interpreter with the caller."""
        self._deferred_until_s = time.monotonic() + seconds

    def give_way(self, longest_s: float) -> None:
        """Blocks the event loop, so that transactions which are overdue get the interpreter.

        A busy loop lets go of it thousands of times a second, each time too briefly for another thread to
        take it, and each time restarting that thread's wait for its turn.
        """
        overdue_s = time.monotonic() - OVERDUE_S
        wait([job for job, since_s in list(self._jobs.items()) if since_s < overdue_s], longest_s)

    def close(self) -> None:
        """It does not wait for the transactions under way."""
        self._closed = True
        for threads in (self._threads, self._urgent_threads):
            threads.shutdown(wait=False, cancel_futures=True)
        self.engine.pool.dispose()


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except StaleDataError:
        raise Conflict(
            "Someone else changed this record meanwhile. Load it again, then redo your edit."
        ) from None
    except exc.IntegrityError as error:
        raise Conflict("Another request changed the same record at the same moment. Try again.") from error
    except exc.TimeoutError:
        raise Unavailable("The database is too busy to answer. Try again shortly.") from None
    except exc.DBAPIError as error:
        outage = (
            isinstance(error, exc.OperationalError | exc.InterfaceError) or type(error) is exc.DatabaseError
        )
        if not outage and getattr(error.orig, "sqlstate", None) != "25006":  # a read-only transaction
            raise
        raise Unavailable(_outage(error.orig)) from None


def _outage(cause: BaseException | None) -> str:
    reason = (str(cause).strip() or "no reason given").splitlines()[0].rstrip(".")
    if (
        getattr(cause, "sqlite_errorname", None) == "SQLITE_FULL"
        or getattr(cause, "sqlstate", None) == "53100"
    ):
        return (
            "The database's disk is full, so nothing can be saved. "
            "Free some space; saving then goes on by itself."
        )
    return f"The database is not available ({reason}). Check that it is running and can be written to."


def _parsed(url: str) -> URL:
    try:
        parsed = make_url(url)
    except (exc.ArgumentError, ValueError):
        parsed = None
    if parsed and parsed.get_backend_name() in ("postgres", "postgresql"):
        return parsed.set(drivername="postgresql+psycopg")
    if parsed and parsed.get_backend_name() == "sqlite" and parsed.database not in (None, "", ":memory:"):
        return parsed.set(drivername="sqlite")
    raise VastusError(
        "VASTUS_DATABASE_URL is not an address that Vastus can use. "
        "Write it as postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE."
    )


def _engine(url: URL, **options: Any) -> Engine:
    return create_engine(
        url,
        hide_parameters=True,  # or an error in the log would quote a patient's data
        json_serializer=partial(json.dumps, allow_nan=False, separators=(",", ":")),
        pool_size=10,
        max_overflow=40,
        pool_timeout=WAIT_S,
        **options,
    )


def _postgresql(url: URL) -> Engine:
    # A database that has vanished from the network must turn into an error, and not hold a thread for hours.
    defaults = {
        "connect_timeout": WAIT_S,
        "keepalives_idle": WAIT_S,
        "keepalives_interval": 2,
        "keepalives_count": 3,
        "tcp_user_timeout": 3 * WAIT_S * 1000,
        "client_encoding": "utf8",
        "application_name": APPLICATION_NAME,
    }
    return _engine(
        url, pool_pre_ping=True, connect_args={k: v for k, v in defaults.items() if k not in url.query}
    )


def _sqlite(url: URL) -> Engine:
    file = Path(str(url.database))
    try:
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not file.exists():
            file.touch(mode=0o600)
    except OSError as error:
        raise VastusError(
            f"The database cannot be made at {file}: {error.strerror}. "
            "Set VASTUS_DATA_DIR to a folder of yours."
        ) from None
    # Reads see what is committed, and the first write takes the lock: what PostgreSQL does by default.
    engine = _engine(url, connect_args={"timeout": 4 * WAIT_S, "isolation_level": "IMMEDIATE"})

    @event.listens_for(engine, "connect")
    def make_durable(connection: sqlite3.Connection, _: object) -> None:
        for pragma in ("synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine
