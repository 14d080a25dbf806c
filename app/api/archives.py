"""An archive that a bulk worker writes to the data folder, where it stays only until it has been sent."""

import asyncio
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from fastapi.responses import FileResponse
from starlette.types import Receive, Scope, Send

from app.errors import Unavailable
from app.live.clinic import Clinic

SWEEP_EVERY_S = 600
ABANDONED_AFTER_S = 3600  # since the last write; on POSIX a download that is under way outlives its file


class ZipResponse(FileResponse):
    """The file's folder is removed once it has been sent, or the client has gone."""

    media_type = "application/zip"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # Each request gets an archive of its own, so a part of one would not fit the rest of another.
        whole = {**scope, "headers": [each for each in scope["headers"] if each[0] != b"range"]}
        self.headers["accept-ranges"] = "none"
        try:
            await super().__call__(whole, receive, send)
        finally:
            await asyncio.to_thread(shutil.rmtree, Path(self.path).parent, ignore_errors=True)


async def archive(clinic: Clinic, name: str, write: Callable[..., None], *arguments: Any) -> ZipResponse:
    """`write` takes the database's address, the file, and then `arguments`."""
    url, folder = clinic.database.url.render_as_string(hide_password=False), None
    try:
        folder = await asyncio.to_thread(_new_folder, _exports(clinic))
        await clinic.bulk.run(write, url, folder / "archive.zip", *arguments)
    except BaseException as error:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, OSError):
            raise Unavailable(
                f"The archive cannot be written: {error.strerror}. Check VASTUS_DATA_DIR."
            ) from None
        raise
    return ZipResponse(folder / "archive.zip", filename=f"{name}.zip")


def sweep_exports(clinic: Clinic) -> None:
    """Removes what a server that was killed has left."""

    def sweep() -> None:
        for file in _exports(clinic).glob("*/archive.zip"):
            with suppress(OSError):
                if time.time() - file.stat().st_mtime > ABANDONED_AFTER_S:
                    shutil.rmtree(file.parent)

    clinic.tasks.start(asyncio.to_thread(sweep))
    clinic.tasks.repeat(lambda: asyncio.to_thread(sweep), SWEEP_EVERY_S)


def _exports(clinic: Clinic) -> Path:
    return clinic.settings.data_dir.expanduser() / "exports"


def _new_folder(exports: Path) -> Path:
    exports.mkdir(mode=0o700, parents=True, exist_ok=True)
    return Path(tempfile.mkdtemp(dir=exports))
