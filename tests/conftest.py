from contextlib import ExitStack
from itertools import count

import pytest
from hypothesis import HealthCheck, settings

from tests.support.processes import Process

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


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
