import pytest

from tests.support.server import RunningSite


@pytest.fixture(scope="package")
def plain_site(tmp_path_factory):
    """On SQLite alone, for what does not depend on the database's kind. A one-line page is its dashboard."""
    folder = tmp_path_factory.mktemp("site")
    (static := folder / "static").mkdir()
    (static / "index.html").write_text("<!doctype html><title>Vastus</title>")
    with RunningSite(f"sqlite:///{folder / 'vastus.db'}", folder, static_dir=static) as running:
        yield running
