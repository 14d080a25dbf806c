from contextlib import ExitStack, closing
from itertools import count

import pytest
from hypothesis import HealthCheck, settings

from app.storage.migrate import open_database
from tests.support.postgres import Postgres
from tests.support.processes import Process
from tests.support.server import RunningSite

DATABASES = ("sqlite", "postgresql")
LONGEST = (
    "tests/operations/test_fuzzing",
    "tests/operations/test_wheel",
    "tests/scenarios",
    "tests/faults",
    "tests/browser",
    "tests/api",
    "tests/fhir",
    "tests/formats",
    "tests/operations",
    "tests/live",
    "tests/bridge",
)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The files that take longest go first, so that no worker is left alone with one at the end."""
    items.sort(
        key=lambda item: next(
            (at for at, start in enumerate(LONGEST) if item.nodeid.startswith(start)), len(LONGEST)
        )
    )


@pytest.fixture
def spawn(tmp_path):
    """Starts `vastus ARGUMENTS` as a process that ends with the test. Its data folder is the test's own."""
    numbers = count(1)
    with ExitStack() as running:

        def start(*arguments, env=None, **options):
            log = tmp_path / f"{next(numbers)}-{arguments[0]}.log"
            process = Process(
                log, *arguments, env={"VASTUS_DATA_DIR": tmp_path / "data"} | (env or {}), **options
            )
            running.callback(process.stop)
            return process

        yield start


@pytest.fixture(scope="session")
def postgres():
    """Shared. A test that stops PostgreSQL starts a `Postgres` of its own."""
    with Postgres() as running:
        yield running


def new_database_url(request, folder):
    if request.param == "sqlite":
        return f"sqlite:///{folder / 'vastus.db'}"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture(params=DATABASES)
def database_url(request, tmp_path):
    """An empty database, once of each kind."""
    return new_database_url(request, tmp_path)


@pytest.fixture
def database(database_url):
    with closing(open_database(database_url)) as opened:
        yield opened


@pytest.fixture(scope="module", params=DATABASES)
def site(request, tmp_path_factory):
    """A server on each kind of database. The tests of a file share it, so each makes its own records."""
    folder = tmp_path_factory.mktemp("site")
    with RunningSite(new_database_url(request, folder), folder) as running:
        yield running


@pytest.fixture(scope="module")
def plain_site(tmp_path_factory):
    """On SQLite alone, for what does not depend on the database's kind."""
    folder = tmp_path_factory.mktemp("site")
    with RunningSite(f"sqlite:///{folder / 'vastus.db'}", folder) as running:
        yield running


@pytest.fixture
def own_site(tmp_path):
    """Starts a server for this test alone, with any settings; on SQLite unless it is given a database."""
    with ExitStack() as running:

        def start(database_url=f"sqlite:///{tmp_path / 'own.db'}", **settings):
            return running.enter_context(RunningSite(database_url, tmp_path, **settings))

        yield start
