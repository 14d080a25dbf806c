"""A small clinic with a record of every kind, kept as SQL beside what the API said of it at the time."""

import hashlib
import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

from tests.api.security import furnishing
from tests.formats.crawl import Crawl
from tests.support.cpm_station import CpmStation
from tests.support.waiting import wait_for

SAMPLES = Path(__file__).parent / "samples"
# What is stored, as opposed to what depends on the day, on the stations or on a later release's drawing.
RECORDS = re.compile(
    r"/api/v1/(patients/\{\w+\}(/cpm-limits)?|(sessions|cpm-runs)/\{\w+\}(/signal.csv|/log)?)",
)


class PersistentStation(CpmStation):
    def start(self, **fields):
        """A busy computer can hold the bridge up until a guard trips, so this resets and tries again."""

        def attempt():
            if self.view()["fault"]:
                self.post("reset")
            answer = self.try_start(**fields)
            return answer.is_success and (answer.json()["run"] or {}).get("id")

        return wait_for(attempt, 90)


def furnish(site):
    """The station stays online until the site closes."""
    furnishing.furnish(site, site.enter_context(PersistentStation(site)))
    site.patient(family_name="ตัวอย่าง", given_name="Zoë", birth_date="1950-02")
    site.user()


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
