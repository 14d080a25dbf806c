"""The dashboard in Chromium, against the real server. A test fails if its pages log an error."""

from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.support.browser import PATIENCE_MS, Visitor, chromium, put_dashboard
from tests.support.server import PASSWORD, RunningSite, Site

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def dashboard(tmp_path_factory):
    """The bundle's folder, for `own_site(static_dir=dashboard)`."""
    return put_dashboard(tmp_path_factory.mktemp("dashboard"))


# Not for the whole session: Playwright keeps an event loop running, under which `asyncio.run` fails.
@pytest.fixture(scope="package")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def site(dashboard, tmp_path_factory):
    """The tests of a file share it, so each makes its own records."""
    folder = tmp_path_factory.mktemp("site")
    with RunningSite(f"sqlite:///{folder / 'vastus.db'}", folder, static_dir=dashboard) as running:
        yield running


@pytest.fixture
def visit(browser):
    """`visit(site, role)` gives a `Visitor`, signed in as a new user. With the role None, nobody is."""
    visitors = []
    with ExitStack() as opened:

        def open_browser(site, role="admin"):
            visitor = Visitor(browser, site.url)
            opened.callback(visitor.context.close)
            visitors.append(visitor)
            if role:
                visitor.sign_in(site.user(role), PASSWORD)
            return visitor

        yield open_browser
        assert not [error for visitor in visitors for error in visitor.errors]


@pytest.fixture
def visitor(visit, site):
    return visit(site)


@pytest.fixture
def page(visitor):
    """An admin's page on `site`. Addresses may start with a slash."""
    return visitor.page


@pytest.fixture
def station(site):
    """A simulated station with a CPM machine, online until the test ends."""
    with Site(site.url, site.database_url, site.folder) as for_this_test:
        yield for_this_test.simulated_station()
