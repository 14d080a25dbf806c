"""Ways to come to the server, and what they leave behind."""

import re

from fastapi.routing import iter_route_contexts
from sqlalchemy import select
from websockets.exceptions import InvalidStatus

from app.api.guard import COOKIE
from app.storage.tables.audit import AuditRow
from tests.support.server import PASSWORD, ok


def served(site):
    """Every (method, path) of the running server, with `{}` for each parameter."""
    return {
        (method, re.sub(r"{[^}]*}", "{}", route.path))
        for route in iter_route_contexts(site.server.config.app.routes)
        for method in route.methods or ["WS"]
    }


def signed_in(site, name=None, role="therapist"):
    browser = site.client()
    ok(browser.post("/auth/sign-in", json={"name": name or site.user(role), "password": PASSWORD}))
    return browser


def cookie_of(browser):
    return {"Cookie": f"{COOKIE}={browser.cookies[COOKIE]}"}


def link_secret(site, patient_id):
    return ok(site.api.post(f"/patients/{patient_id}/links"))["url"].partition("#")[2]


def handshake(site, path, headers):
    """The status with which a websocket under /api/v1 is answered: 101 if it opens."""
    try:
        site.socket(path, headers=headers).close()
    except InvalidStatus as refused:
        return refused.response.status_code
    return 101


def trail(site, **wanted):
    with site.database.transaction() as db:
        return list(db.scalars(select(AuditRow).filter_by(**wanted).order_by(AuditRow.id)))
