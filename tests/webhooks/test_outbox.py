"""The outbox on a clock of the test's own. No server runs here, so nothing is sent."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import timedelta
from itertools import pairwise
from typing import get_args

import pytest
from sqlalchemy import delete, select

from app.storage import cpm_runs, outbox, patients, sessions, stations
from app.storage.migrate import open_database
from app.storage.tables.base import now
from app.storage.tables.cpm import RunRow
from app.storage.tables.patients import PatientRow
from app.storage.tables.recordings import RecordingRow
from app.storage.tables.sessions import SessionRow
from app.storage.tables.webhooks import DeliveryRow, EventType, WebhookRow
from tests.conftest import DATABASES, new_database_url


@pytest.fixture(scope="module", params=DATABASES)
def shared_database(request, tmp_path_factory):
    with closing(open_database(new_database_url(request, tmp_path_factory.mktemp("outbox")))) as opened:
        with opened.transaction() as db:
            patients.save(db, PatientRow(id="patient", mrn="1", family_name="Test", given_name=""))
        yield opened


@pytest.fixture
def database(shared_database):
    with shared_database.transaction() as db:
        db.execute(delete(WebhookRow))
        db.add(WebhookRow(id="target", url="", name="", secret="", events=list(get_args(EventType))))
    return shared_database


def new_session(db, **columns):
    db.add(recording := RecordingRow(layout={}))
    db.flush()
    plan = {"program": {}, "purpose": "exercise", "timeline": {}, "processing": {}}
    return SessionRow(
        patient_id="patient", recording_id=recording.id, side="left", started_by="", **plan, **columns
    )


def new_run(db):
    station_id = stations.get_or_create(db, "Station").id
    plan = {"mode": "passive", "plan": {}, "prescription": {}}
    db.add(
        run := RunRow(
            patient_id="patient", station_id=station_id, side="left", status="running", started_by="", **plan
        )
    )
    db.flush()
    return run


def queued(database):
    with database.transaction() as db:
        return sorted(message["type"] for message in db.scalars(select(DeliveryRow.message)))


def claim(database, at, at_once=4):
    with database.transaction() as db:
        return outbox.claim(db, at, at_once, {})


def test_an_ending_that_is_rolled_back_announces_nothing(database):
    with suppress(InterruptedError), database.transaction() as db:
        sessions.end(db, new_session(db, status="running"), "completed", None)
        assert db.scalar(select(DeliveryRow))
        raise InterruptedError
    assert queued(database) == []


def test_a_session_ends_once_and_is_revised_when_its_station_returns(database):
    with database.transaction() as db:
        session = new_session(db, status="running", awaited_until=1000)
        sessions.end(db, session, "interrupted", None)
        session.awaited_until = None
        sessions.end(db, session, "interrupted", None)
        sessions.end(db, session, "interrupted", None)
        sessions.end(db, new_session(db, origin="import"), "completed", None)
        sessions.end(db, new_session(db, origin="demo"), "completed", None)
    assert queued(database) == ["session.ended", "session.imported", "session.revised"]


def test_a_run_ends_once_and_a_start_that_was_refused_is_no_run(database):
    with database.transaction() as db:
        run = new_run(db)
        for status in ("interrupted", "interrupted", "stopped", "completed"):
            cpm_runs.end(db, run, status)
        cpm_runs.end(db, new_run(db), "refused")
    assert queued(database) == ["cpm_run.ended", "cpm_run.revised"]


def test_a_failing_message_is_tried_at_growing_intervals_for_three_days_and_kept_for_ninety(database):
    with database.transaction() as db:
        row = outbox.ping(db, "target")
    times = []
    while at := row.due_at:
        assert not claim(database, at - timedelta(seconds=1))
        [claimed] = claim(database, at)
        times.append(at)
        with database.transaction() as db:
            outbox.settle(db, claimed, outbox.Attempt(at=at, http_status=500, problem="No"))
            row = db.get_one(DeliveryRow, row.id)
    waits = [later - earlier for earlier, later in pairwise(times)]
    assert (row.status, len(row.attempts), (times[-1] - times[0]).days) == ("failed", 12, 3)
    assert waits == sorted(waits)

    for days, left in ((89, ["ping"]), (91, [])):
        with database.transaction() as db:
            outbox.prune(db, now() + timedelta(days))
        assert queued(database) == left


def test_servers_that_share_the_database_never_claim_the_same_message_unless_one_dies(database):
    with database.transaction() as db:
        ids = sorted(outbox.ping(db, "target").id for _ in range(30))
    at = now()
    with ThreadPoolExecutor(4) as servers:
        claimed = [each for some in servers.map(lambda _: claim(database, at, 30), range(4)) for each in some]
    assert sorted(each.delivery_id for each in claimed) == ids
    assert len(claim(database, at + outbox.CLAIM_FOR, 30)) == 30
