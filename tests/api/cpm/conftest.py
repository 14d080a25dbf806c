import pytest

from tests.support.cpm_station import CpmStation


@pytest.fixture
def cpm(plain_site):
    with CpmStation(plain_site) as station:
        yield station
