import shutil

import pytest

from app.storage import migrate
from tests.conftest import DATABASES, new_database_url

NEXT_FORMAT = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9999", "{head}"


def upgrade():
    op.create_table("added_later", sa.Column("mrn", sa.Text))
    op.execute("INSERT INTO added_later SELECT mrn FROM patients")
    {ending}
"""


@pytest.fixture(params=DATABASES)
def target_url(request, tmp_path):
    """A second empty database, once of each kind."""
    return new_database_url(request, tmp_path / "target")


@pytest.fixture
def become_next_release(tmp_path, monkeypatch):
    """Gives this process one more migration, until `monkeypatch.undo()`."""

    def become(ending=""):
        folder = shutil.copytree(migrate.MIGRATIONS, tmp_path / "migrations")
        script = NEXT_FORMAT.format(head=migrate.formats()[-1], ending=ending)
        (folder / "versions" / "9999_next_format.py").write_text(script)
        monkeypatch.setattr(migrate, "MIGRATIONS", folder)

    return become
