"""A small clinic with a record of every kind, kept as SQL beside what the API said of it at the time."""

import hashlib
import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

from tests.formats.crawl import Crawl
from tests.support.cpm_station import SHORT_RUN, CpmStation
from tests.support.server import ok
from tests.support.waiting import wait_for

SAMPLES = Path(__file__).parent / "samples"
# What is stored, as opposed to what depends on the day, on the stations or on a later release's drawing.
RECORDS = re.compile(
    r"/api/v1/(patients/\{\w+\}(/cpm-limits)?|(sessions|cpm-runs)/\{\w+\}(/signal.csv|/log)?)",
)


def furnish(site):
    """Through the API alone. The station stays online until the site closes."""
    api, station = site.api, site.enter_context(CpmStation(site))
    program = site.program(rounds=2, round_seconds=1)
    details = {
        "family_name": "ตัวอย่าง",
        "given_name": "Zoë",
        "birth_date": "1950-02",
        "surgery_date": "2024-02-29",
    }
    patient_id = site.patient(**details, weight_kg=61.5)["id"]
    site.user()

    session_id = site.finished_session(patient_id, program_id=program["id"], load_kg=1.5)["id"]
    ok(api.post(f"/sessions/{session_id}/markers", json={"text": "Cramp", "at_s": 0.5}))
    ok(
        api.post(
            f"/sessions/{session_id}/analyses", json={"filter": "bandpass"}, headers={"Idempotency-Key": "1"}
        )
    )
    ok(api.post(f"/patients/{patient_id}/links", json={}))
    station.ended(wait_for(lambda: _start_run(station), 90))
    station.wait(run=None)


def _start_run(station):
    """A busy computer can hold the bridge up until a guard trips. How the run then ends does not matter here."""
    if station.view()["fault"]:
        station.post("reset")
    answer = station.try_start(**SHORT_RUN | {"cycles": 1})
    return answer.is_success and (answer.json()["run"] or {}).get("id")


def records(answers):
    """From `Crawl.everything`. Of a table of samples, only its checksum."""
    return {
        path: hashlib.sha256(answer.content).hexdigest() if path.endswith(".csv") else answer.json()
        for pattern, by_path in answers.items()
        if RECORDS.fullmatch(pattern)
        for path, answer in by_path.items()
    }


def write_sample(site, revision):
    said = records(Crawl(site).everything())
    SAMPLES.mkdir(exist_ok=True)
    (SAMPLES / f"{revision}.json").write_text(json.dumps(said, ensure_ascii=False) + "\n", "utf-8")
    with closing(sqlite3.connect(site.database.place, isolation_level=None)) as connection:
        connection.execute("BEGIN")
        (SAMPLES / f"{revision}.sql").write_text("\n".join(connection.iterdump()) + "\n", "utf-8")


def load_sample(revision, file):
    """Makes the SQLite file, and returns what the API said of it."""
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript((SAMPLES / f"{revision}.sql").read_text("utf-8"))
    return json.loads((SAMPLES / f"{revision}.json").read_text("utf-8"))
