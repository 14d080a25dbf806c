"""Every route and websocket of the running server, with every role."""

import re
from pathlib import Path

import pytest

from app.api import routing
from app.api.access import ROLES, Right
from app.storage import credentials
from tests.api.security.expected import ALLOWED, ANYONE
from tests.api.security.visitors import cookie_of, handshake, link_secret, served, signed_in
from tests.support.server import ok, refusal


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def revoked_token(site):
    issued = ok(site.api.post("/tokens", json={"role": "admin", "name": "Revoked"}))
    ok(site.api.delete(f"/tokens/{issued['id']}"))
    return issued["token"]


def first_admin_code(site):
    with site.database.transaction() as db:
        return credentials.issue(db, "sign_in_code", "admin", "first-run code")[1]


# The role that each comes with, and the headers that they send.
VISITORS = {
    "nobody": (None, lambda site: {}),
    "an admin's token": ("admin", lambda site: bearer(site.token("admin"))),
    "a therapist's token": ("therapist", lambda site: bearer(site.token("therapist"))),
    "a therapist's browser": ("therapist", lambda site: cookie_of(signed_in(site))),
    "an integration": ("integration", lambda site: bearer(site.token("integration"))),
    "a station": ("station", lambda site: bearer(site.token("station"))),
    "a patient's link": ("patient", lambda site: bearer(link_secret(site, site.patient()["id"]))),
    "a revoked token": (None, lambda site: {"Cookie": f"vastus_sign_in={revoked_token(site)}"}),
    "a printed code": (None, lambda site: {"Cookie": f"vastus_sign_in={first_admin_code(site)}"}),
}


def test_every_route_has_its_access_written_out(plain_site):
    assert served(plain_site) == set(ALLOWED), "Say who may use it in tests/api/security/expected.py."


@pytest.mark.parametrize("visitor", VISITORS)
def test_each_route_lets_in_just_the_roles_that_it_should(plain_site, visitor):
    """The ids are made up and there is no body, so who is let in gets no further than a 404 or a 422."""
    site, (role, headers_of) = plain_site, VISITORS[visitor]
    headers, client, (station_id, _) = headers_of(site), site.client(), site.new_station()
    wrong = {}
    for method, path in sorted(served(site), key=lambda route: route[1].endswith("sign-out")):
        if method == "WS":
            status = handshake(site, path.removeprefix("/api/v1").format(station_id), headers)
        else:
            status = client.request(method, site.url + path.replace("{}", "x"), headers=headers).status_code
        let_in = status not in (401, 403) and status < 500
        if not (let_in if role in ALLOWED[method, path] else status == (403 if role else 401)):
            wrong[method, path] = status
    assert not wrong


def test_a_route_with_no_rule_is_closed_even_to_an_admin(own_site, monkeypatch):
    router = routing.Router("forgotten")

    @router.get("/forgotten")
    async def read_forgotten():
        return "open"

    @router.websocket("/forgotten")
    async def watch_forgotten(socket: routing.HTTPConnection):
        await socket.accept()

    monkeypatch.setattr("app.server.all_routers", lambda: [router])
    site = own_site()
    assert served(site) == {("GET", "/api/v1/forgotten"), ("WS", "/api/v1/forgotten")}
    assert "no access rule" in refusal(site.api.get("/forgotten"), 403)
    assert handshake(site, "/forgotten", bearer(site.token("admin"))) == 403


def test_the_dashboards_files_are_open_and_nothing_beside_them_is(plain_site):
    nobody, page = plain_site.client(), {"Accept": "text/html"}
    assert "<title>Vastus" in nobody.get(f"{plain_site.url}/patients", headers=page).text
    assert (plain_site.folder / "vastus.db").exists()
    assert b"SQLite" not in nobody.get(f"{plain_site.url}/%2e%2e/vastus.db").content


def test_a_link_shows_its_own_patient_whatever_is_asked_for(plain_site):
    own, other = (plain_site.patient(given_name=name) for name in ("Olive", "Otto"))
    link = plain_site.client(token=link_secret(plain_site, own["id"]))
    shown = link.get("/my/progress", params={"patient_id": other["id"]}).text
    assert "Olive" in shown
    assert "Otto" not in shown


def test_the_security_page_has_the_roles_that_the_server_enforces():
    page = Path(__file__).parents[3].joinpath("docs", "security.md").read_text("utf-8")
    table = page[page.index("| May |") :].split("\n\n")[0]
    heading, _, *rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in table.splitlines())
    written = {
        re.sub(r" \(.*", "", may.lower()): {
            role for role, cell in zip(heading[1:], cells, strict=True) if cell
        }
        for may, *cells in rows
    }
    assert set(heading[1:]) == ANYONE - {None}
    assert written == {right.value: ROLES[right] for right in Right if right is not Right.PUBLIC}
