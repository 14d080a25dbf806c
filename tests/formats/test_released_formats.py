"""A database of each released format opens, and all that it holds can be read through the API."""

from contextlib import closing

import pytest
from alembic import command

from app.storage.database import Database
from app.storage.migrate import alembic_config, formats
from tests.formats.crawl import Crawl
from tests.formats.sample import SAMPLES, load_sample, records
from tests.operations.backups import restore, save

RELEASED = sorted(file.stem for file in SAMPLES.glob("*.sql"))


def as_far_as_known(now, then):
    """`now` without the fields that have been added since `then`."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: as_far_as_known(now[key], then[key]) for key in now.keys() & then.keys()}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(as_far_as_known, now, then))
    return now


def test_the_newest_format_has_a_sample():
    assert formats()[-1] in RELEASED, "Write it with `python -m tests.formats`."


@pytest.mark.parametrize("revision", RELEASED)
def test_a_released_format_opens_and_reads_as_it_did(revision, database_url, own_site, tmp_path):
    said = load_sample(revision, tmp_path / "sample.db")
    with closing(Database(url := f"sqlite:///{tmp_path / 'sample.db'}")) as sample:
        if database_url.startswith("postgresql"):  # there the migrations run on the rows inside the restore
            restore(url := database_url, save(sample, tmp_path / "backup"))
    site = own_site(url)
    with site.database.engine.connect() as connection:
        command.check(alembic_config(connection))  # fails if a migration was edited after its sample was made

    answers = Crawl(site).everything()
    failed = {
        path: each.text
        for by_path in answers.values()
        for path, each in by_path.items()
        if each.status_code >= 500
    }
    assert not failed
    assert len(said) >= 9
    assert as_far_as_known(records(answers), said) == said
    for pattern, by_path in answers.items():
        if pattern.startswith(("/api/v1/sessions", "/api/v1/cpm-runs")):
            assert any(each.is_success for each in by_path.values()), pattern
