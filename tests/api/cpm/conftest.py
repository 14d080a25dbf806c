import pytest

from tests.support.cpm_station import CpmStation
from tests.support.server import RunningSite


@pytest.fixture(scope="module")
def plain_site(tmp_path_factory):
    """On SQLite alone, for what does not depend on the database's kind."""
    folder = tmp_path_factory.mktemp("site")
    with RunningSite(f"sqlite:///{folder / 'vastus.db'}", folder) as running:
        yield running


@pytest.fixture
def cpm(plain_site):
    with CpmStation(plain_site) as station:
        yield station
