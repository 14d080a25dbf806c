"""How a sign-in is guarded, and how it ends. The keyring's clock is the test's to set."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from types import SimpleNamespace

import pytest

from app.api import throttle
from app.errors import TooMany
from app.storage import users
from app.storage.tables.base import now
from tests.api.security.visitors import cookie_of, signed_in, trail
from tests.support.cpm_station import CpmStation
from tests.support.server import PASSWORD, RunningSite, ok, refusal
from tests.support.viewer import Viewer
from tests.support.waiting import wait_for

REVOKED = 4401


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with RunningSite(f"sqlite:///{folder / 'vastus.db'}", folder) as running:
        yield running


@pytest.fixture
def later(monkeypatch):
    """`later(minutes)` puts the clock of credentials forward."""
    ahead = SimpleNamespace(by=timedelta())
    for module in ("app.live.keyring", "app.storage.credentials"):
        monkeypatch.setattr(f"{module}.now", lambda: now() + ahead.by)

    def go_forward(minutes):
        ahead.by += timedelta(minutes=minutes)

    return go_forward


@pytest.fixture
def throttle_clock(monkeypatch):
    clock = SimpleNamespace(s=0.0)
    monkeypatch.setattr(throttle, "time", SimpleNamespace(monotonic=lambda: clock.s))
    return clock


def is_in(browser):
    """Asking does not keep the sign-in alive."""
    return ok(browser.get("/auth"))["user"] is not None


def try_password(client, name, password, address):
    return client.post(
        "/auth/sign-in", json={"name": name, "password": password}, headers={"X-Forwarded-For": address}
    )


def test_five_wrong_passwords_bar_that_address_for_five_minutes_and_no_other(site, throttle_clock):
    name, client = site.user(), site.client()
    with ThreadPoolExecutor(8) as at_once:
        tries = at_once.map(
            lambda _: try_password(client, name, "mistyped", "192.0.2.1").status_code, range(8)
        )
    assert sorted(tries) == [401] * 5 + [429] * 3
    assert "in 300 s" in refusal(try_password(client, name.upper(), PASSWORD, "192.0.2.1"), 429)
    ok(try_password(client, name, PASSWORD, "192.0.2.2"))
    throttle_clock.s += 301
    ok(try_password(client, name, PASSWORD, "192.0.2.1"))
    assert [entry.what for entry in trail(site, actor=name)] == [
        *["failed sign-in from 192.0.2.1"] * 5,
        *("sign-in from 192.0.2.2", "sign-in from 192.0.2.1"),
    ]


@pytest.mark.parametrize(
    ("limit", "attempt"),
    [(50, lambda n: (f"name {n}", "one address")), (100, lambda n: ("one name", f"address {n}"))],
)
def test_many_names_from_one_address_and_one_name_from_many_are_limited_too(throttle_clock, limit, attempt):
    limits = throttle.Throttle()
    for number in range(limit):
        limits.attempt(*attempt(number))
    with pytest.raises(TooMany, match=f"limit of {limit}"):
        limits.attempt(*attempt(limit))


def test_a_whole_ward_signs_in_from_one_address_without_meeting_a_limit(throttle_clock):
    limits = throttle.Throttle()
    for number in range(500):
        limits.attempt(f"name {number % 3}", "the ward")
        limits.succeeded(f"name {number % 3}", "the ward")


def test_a_refusal_does_not_tell_who_works_here_and_an_unknown_name_is_not_kept(site):
    known, unknown = (
        try_password(site.client(), name, "mistyped", "192.0.2.3") for name in (site.user(), PASSWORD)
    )
    assert refusal(known, 401) == refusal(unknown, 401)
    assert [entry.what for entry in trail(site, actor="unknown")] == ["failed sign-in from 192.0.2.3"]


def test_a_password_that_is_changed_while_it_is_being_checked_lets_nobody_in(site, monkeypatch):
    name, check = site.user(), users.check_password

    async def overtaken(user, password):
        with site.database.transaction() as db:
            users.named(db, name).password_hash = users.hash_password("a newer one")
        return await check(user, password)

    monkeypatch.setattr(users, "check_password", overtaken)
    assert "changed" in refusal(try_password(site.client(), name, PASSWORD, "192.0.2.4"), 401)


def test_a_sign_in_ends_half_an_hour_after_its_last_use_though_a_socket_is_open(site, later):
    idle, busy = signed_in(site), signed_in(site)
    socket = site.socket("/clinic/live", headers=cookie_of(idle))
    later(29)
    ok(busy.get("/patients"))
    assert is_in(idle)
    later(2)
    refusal(idle.get("/patients"), 401)
    assert wait_for(lambda: socket.close_code) == REVOKED
    ok(busy.get("/patients"))
    ok(site.api.get("/patients"))  # a token does not go idle


def test_a_sign_in_that_is_kept_busy_ends_after_twelve_hours(site, later):
    browser = signed_in(site)
    for _ in range(28):
        later(25)
        ok(browser.get("/stations"))
    later(25)
    refusal(browser.get("/stations"), 401)


@pytest.mark.parametrize("treatment", ["session", "CPM run"])
def test_nobody_who_attends_a_treatment_is_signed_out_however_long_it_and_their_shift_last(
    site, later, treatment
):
    starter, watcher, bystander = (signed_in(site) for _ in range(3))
    for _ in range(28):
        later(25)
        for browser in (starter, watcher, bystander):
            ok(browser.get("/stations"))
    with CpmStation(site) as station:
        if treatment == "session":
            body = station.leg | {"station_id": station.id, "program_id": "ten-on-ten-off"}
            stop = f"/sessions/{ok(starter.post('/sessions', json=body))['id']}/stop"
        else:
            stop = station.start(starter) and f"{station.path}/stop"
        viewer = Viewer(site.socket(f"/stations/{station.id}/live", headers=cookie_of(watcher)))
        for _ in range(2):
            wait_for_upkeep(site, station.id)
            later(19)
        wait_for_upkeep(site, station.id)
        assert [is_in(each) for each in (starter, watcher, bystander)] == [True, True, False]
        ok(starter.post(stop))
        wait_for(lambda: not site.server.clinic.stations[station.id].attendants)
        later(31)
        assert wait_for(lambda: viewer.socket.close_code) == REVOKED
        assert not is_in(starter)


def wait_for_upkeep(site, station_id):
    """A station's heartbeat is sent in the turn in which it is looked after. The first comes on joining."""
    with site.socket(f"/stations/{station_id}/live") as socket:
        viewer = Viewer(socket)
        viewer.until("heartbeat"), viewer.until("heartbeat")


@pytest.mark.parametrize("ending", ["signing out", "disabling", "a new role", "a new password"])
def test_the_end_of_a_sign_in_closes_its_websockets(site, ending):
    browser, (station_id, _) = signed_in(site), site.new_station()
    user = f"/users/{ok(browser.get('/auth'))['user']['id']}"
    cookie = cookie_of(browser)
    sockets = [site.socket(path, headers=cookie) for path in ("/clinic/live", f"/stations/{station_id}/live")]
    change = {
        "disabling": {"disabled": True},
        "a new role": {"role": "admin"},
        "a new password": {"password": "a newer one"},
    }
    ok(site.api.patch(user, json=change[ending]) if ending in change else browser.post("/auth/sign-out"))
    assert [wait_for(lambda each=each: each.close_code) for each in sockets] == [REVOKED] * 2
    refusal(site.client().get("/patients", headers=cookie), 401)


def test_a_revocation_reaches_the_bridge_of_another_server_on_the_database(site, own_site):
    issued = ok(site.api.post("/tokens", json={"role": "station", "name": "Far room"}))
    bridge = own_site(site.database_url).socket("/bridge", issued["token"])
    ok(site.api.delete(f"/tokens/{issued['id']}"))
    assert wait_for(lambda: bridge.close_code) == REVOKED


def test_a_token_with_a_lifetime_ends_then_however_much_it_is_used(site, later):
    program = site.client(
        token=ok(site.api.post("/tokens", json={"role": "integration", "name": "Trial", "days": 1}))["token"]
    )
    later(24 * 60 - 5)
    ok(program.get("/patients"))
    later(10)
    refusal(program.get("/patients"), 401)


def test_no_secret_is_stored_as_it_is(site):
    secrets = (PASSWORD, site.token("admin"), cookie_of(signed_in(site))["Cookie"].partition("=")[2])
    stored = b"".join(file.read_bytes() for file in site.folder.glob("vastus.db*"))
    assert b"$argon2id$" in stored
    assert not [secret for secret in secrets if secret.encode() in stored]
