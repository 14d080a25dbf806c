"""The trail as the database guards it, and as an admin reads it."""

from contextlib import closing
from datetime import UTC, datetime

import pytest
from sqlalchemy import exc, func, select

from app.storage import audit
from app.storage.credentials import Identity
from app.storage.migrate import open_database
from app.storage.tables.audit import AuditRow
from tests.operations.backups import restore, save
from tests.support.server import ok

CHANGES = ("UPDATE audit SET actor = 'someone else'", "DELETE FROM audit")
ON_SQLITE = "INSERT OR REPLACE INTO audit SELECT * FROM audit"
ON_POSTGRESQL = "TRUNCATE audit"


def assert_append_only(database):
    for statement in (*CHANGES, ON_SQLITE if database.is_sqlite else ON_POSTGRESQL):
        with database.engine.connect() as connection, pytest.raises(exc.DBAPIError, match="append-only"):
            connection.exec_driver_sql(statement)


def test_the_database_refuses_to_change_or_remove_an_entry_even_after_a_restore(database_url, tmp_path):
    with closing(open_database(database_url)) as database:
        with database.transaction() as db:
            audit.record(db, audit.COMMAND_LINE, "read", "patient", "an id")
        assert_append_only(database)
        backup = save(database, tmp_path / "backup")
    restore(database_url, backup, replace=True)
    with closing(open_database(database_url)) as database:
        assert_append_only(database)
        with database.transaction() as db:
            audit.record(db, audit.COMMAND_LINE, "read", "patient", "an id")
            assert db.scalar(select(func.count(AuditRow.id))) == 2


def test_an_admin_finds_entries_by_patient_person_action_and_time_a_page_at_a_time(plain_site):
    api, patient, other = plain_site.api, plain_site.patient(), plain_site.patient()
    ana, ben = (Identity(name, "token", "therapist", name) for name in ("Ana", "Ben"))
    with plain_site.database.transaction() as db:
        for day, (who, action, about) in enumerate(
            [
                (ana, "read", patient),
                (ben, "update", patient),
                (ana, "update", other),
                (ana, "read", patient),
            ],
            1,
        ):
            audit.record(db, who, action, f"day {day}", about["id"], at=datetime(2020, 1, day, tzinfo=UTC))

    def days(**wanted):
        query, found = {"before": "2021-01-01", "limit": 2} | wanted, []
        while True:
            answer = ok(api.get("/audit", params=query))
            found += [int(entry["what"][-1]) for entry in answer["items"]]
            if not (cursor := answer["next"]):
                return found
            query["cursor"] = cursor

    assert days() == [4, 3, 2, 1]
    assert days(patient_id=patient["id"]) == days(mrn=patient["mrn"]) == [4, 2, 1]
    assert days(actor="Ana", action="update") == [3]
    assert days(since="2020-01-02", before="2020-01-04") == [3, 2]
    assert days(mrn="nobody's") == []
    (entry,) = ok(api.get("/audit", params={"actor": "Ben"}))["items"]
    assert (entry["role"], entry["patient"]["mrn"]) == ("therapist", patient["mrn"])
