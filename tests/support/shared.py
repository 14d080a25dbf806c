"""The public recordings and example patients, which live beside the checkout and not in it."""

import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"


def shared(relative):
    """The path of a shared file. Without the folder the test skips, except in CI, where it fails."""
    if not SHARED.is_dir():
        reason = "the folder of public recordings, ../shared, is absent"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return SHARED / relative
