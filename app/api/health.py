"""The probes for a load balancer or a service manager."""

from typing import Literal

from sqlalchemy import select

from app.api.access import Right, needs
from app.api.routing import Router, TheClinic
from app.errors import Unavailable
from app.live.views import View

router = Router("operations", prefix="")


class Health(View):
    status: Literal["ok"] = "ok"


@router.get("/healthz")
@needs(Right.PUBLIC)
async def check_health() -> Health:
    """The process answers. It says nothing of the database."""
    return Health()


@router.get("/readyz")
@needs(Right.PUBLIC)
async def check_readiness(clinic: TheClinic) -> Health:
    """The database answers and takes writes."""
    try:
        if not clinic.saver.problem:
            await clinic.database.run(lambda db: db.scalar(select(1)))
            return Health()
    except Unavailable:
        pass
    raise Unavailable("The database is down or cannot be written to. The server's log has the cause.")
