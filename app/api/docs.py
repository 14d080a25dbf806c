"""The page that shows the OpenAPI description. All its files come from this server."""

from pathlib import Path

import fastapi_offline
from fastapi.responses import FileResponse

from app.api.access import Right, needs
from app.api.routing import Router
from app.errors import NotFound

router = Router("operations", prefix="")

OWN = Path(__file__).with_name("docs_page")
SWAGGER_UI = Path(fastapi_offline.__file__).with_name("static")
# With their types, because Windows guesses those from its registry, and often wrongly.
FILES = {
    "start.js": (OWN, "text/javascript"),
    "swagger-ui-bundle.js": (SWAGGER_UI, "text/javascript"),
    "swagger-ui.css": (SWAGGER_UI, "text/css"),
}


@router.get("/docs", include_in_schema=False)
@needs(Right.READ)
async def read_docs_page() -> FileResponse:
    return FileResponse(OWN / "index.html", media_type="text/html")


@router.get("/docs/{file}", include_in_schema=False)
@needs(Right.READ)
async def read_docs_file(file: str) -> FileResponse:
    if file not in FILES:
        raise NotFound("The docs page has no such file.")
    folder, media_type = FILES[file]
    return FileResponse(folder / file, media_type=media_type)
