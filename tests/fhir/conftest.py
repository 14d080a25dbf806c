import pytest

from tests.support.fhir import Hospital


@pytest.fixture(scope="module")
def hospital(site):
    return Hospital(site)
