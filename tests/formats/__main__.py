"""`python -m tests.formats` writes the sample of the newest format. A released one is never written again."""

import tempfile
from pathlib import Path

from app.storage.migrate import formats
from tests.formats.sample import SAMPLES, furnish, write_sample
from tests.support.server import RunningSite


def main():
    revision = formats()[-1]
    with (
        tempfile.TemporaryDirectory() as folder,
        RunningSite(f"sqlite:///{folder}/sample.db", Path(folder)) as site,
    ):
        furnish(site)
        write_sample(site, revision)
    print(f"Wrote {SAMPLES / revision}.sql and .json")


if __name__ == "__main__":
    main()
