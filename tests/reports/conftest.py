import pytest

from app.storage.migrate import open_database
from tests.reports.history import add_patient


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    database = open_database(f"sqlite:///{tmp_path_factory.mktemp('reports') / 'vastus.db'}")
    yield database
    database.close()


@pytest.fixture
def db(records):
    """A transaction that is never committed."""
    with records.transaction() as db:
        yield db
        db.rollback()


@pytest.fixture
def patient(db):
    return add_patient(db)
