import pytest

from app.storage import credentials
from tests.support.server import PASSWORD, ok, refusal
from tests.support.waiting import wait_for


def signed_in(site, name, password=PASSWORD):
    browser = site.client()
    ok(browser.post("/auth/sign-in", json={"name": name, "password": password}))
    return browser


def test_the_first_admin_needs_the_printed_code_and_it_works_once(own_site, database_url):
    site = own_site(database_url)
    with site.database.transaction() as db:
        code = credentials.first_admin_code(db)
    browser, admin = site.client(), {"name": "First", "password": PASSWORD}
    assert ok(browser.get("/auth"))["needs_first_admin"]
    refusal(browser.post("/auth/first-admin", json=admin | {"code": "a guess"}), 401)
    refusal(site.client(token=code).get("/patients"), 401)
    refusal(browser.post("/auth/code", json={"code": code}), 401)
    assert ok(browser.post("/auth/first-admin", json=admin | {"code": code}))["user"]["role"] == "admin"
    refusal(site.client().post("/auth/first-admin", json=admin | {"name": "Second", "code": code}), 409)
    assert not ok(site.client().get("/auth"))["needs_first_admin"]
    (only,) = ok(browser.get("/users"))["items"]
    assert "last admin" in refusal(browser.patch(f"/users/{only['id']}", json={"disabled": True}), 409)


def test_a_user_signs_in_and_out(site):
    user = ok(site.api.post("/users", json={"name": "Åsa", "role": "therapist", "password": PASSWORD}))
    assert "wrong" in refusal(
        site.client().post("/auth/sign-in", json={"name": "Åsa", "password": "another"}), 401
    )
    browser = signed_in(site, "åSA")
    assert ok(browser.get("/auth"))["user"] == {"id": user["id"], "name": "Åsa", "role": "therapist"}
    assert "may not administer" in refusal(browser.get("/users"), 403)
    cookie = browser.cookies["vastus_sign_in"]
    ok(browser.post("/auth/sign-out"))
    refusal(site.client().get("/patients", headers={"Cookie": f"vastus_sign_in={cookie}"}), 401)


def test_a_new_password_signs_out_the_other_browsers(site):
    name = site.user()
    here, there = signed_in(site, name), signed_in(site, name)
    refusal(
        here.post("/auth/password", json={"current_password": "a guess", "new_password": "a newer one"}), 403
    )
    ok(here.post("/auth/password", json={"current_password": PASSWORD, "new_password": "a newer one"}))
    ok(here.get("/patients"))
    refusal(there.get("/patients"), 401)
    signed_in(site, name, "a newer one")


def test_a_disabled_user_is_out_at_once(site):
    name = site.user()
    browser = signed_in(site, name)
    ok(site.api.patch(f"/users/{ok(browser.get('/auth'))['user']['id']}", json={"disabled": True}))
    refusal(browser.get("/patients"), 401)
    with pytest.raises(AssertionError, match="401"):
        signed_in(site, name)


def test_a_refusal_never_repeats_the_password(site):
    response = site.api.post("/users", json={"name": "Short", "role": "admin", "password": "hunter2"})
    assert "at least 8" in refusal(response, 422)
    assert "hunter2" not in response.text


def test_a_token_is_shown_once_and_revoking_it_closes_its_sockets(site):
    issued = ok(site.api.post("/tokens", json={"role": "integration", "name": "Hospital"}))
    listed = site.api.get("/tokens")
    assert issued["id"] in listed.text
    assert issued["token"] not in listed.text
    socket = site.socket("/clinic/live", issued["token"])
    ok(site.api.delete(f"/tokens/{issued['id']}"))
    assert wait_for(lambda: socket.close_code) == 4401
    assert "revoked" in refusal(site.client(token=issued["token"]).get("/patients"), 401)


def test_a_station_token_creates_its_station_once(site):
    first, second = (
        ok(site.api.post("/tokens", json={"role": "station", "name": "Room 1"})) for _ in range(2)
    )
    assert first["station_id"] == second["station_id"]
    listed = [(each["id"], each["name"], each["online"]) for each in ok(site.api.get("/stations"))["items"]]
    assert listed == [(first["station_id"], "Room 1", False)]
