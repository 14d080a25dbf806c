"""What keeps another site's page from using a therapist's browser."""

from http.cookies import SimpleCookie

import pytest

from tests.api.security.visitors import cookie_of, handshake, signed_in
from tests.support.server import PASSWORD, ok, refusal

# They are only ever sent as headers, to the test's own server.
PUBLIC = "https://vastus.hospital.example"
FOREIGN = (
    {"Origin": "https://elsewhere.example"},
    {"Origin": "http://127.0.0.1:1"},
    {"Origin": "null"},
    {"Sec-Fetch-Site": "cross-site"},
    {"Sec-Fetch-Site": "same-site"},
)


@pytest.fixture(scope="module")
def browser(plain_site):
    return signed_in(plain_site)


def sign_in(site, **headers):
    return site.client().post(
        "/auth/sign-in", json={"name": site.user(), "password": PASSWORD}, headers=headers
    )


def flags(response):
    (cookie,) = SimpleCookie(response.headers["set-cookie"]).values()
    return {name: value for name, value in cookie.items() if value}


def test_the_cookie_is_hidden_from_scripts_and_other_sites_and_ends_with_the_browser(plain_site):
    plain = {"httponly": True, "samesite": "strict", "path": "/"}
    assert flags(sign_in(plain_site)) == plain
    assert flags(sign_in(plain_site, **{"X-Forwarded-Proto": "https"})) == plain | {"secure": True}


@pytest.mark.parametrize("foreign", FOREIGN, ids=str)
def test_another_sites_page_can_neither_change_a_record_nor_watch_nor_sign_anyone_out(
    plain_site, browser, foreign
):
    patient = {"mrn": "Forged", "family_name": "Forged", "given_name": ""}
    assert "another site" in refusal(browser.post("/patients", json=patient, headers=foreign), 403)
    refusal(browser.post("/auth/sign-out", headers=foreign), 403)
    refusal(browser.post("/auth/sign-in", json={"name": "a", "password": "b"}, headers=foreign), 403)
    assert handshake(plain_site, "/clinic/live", cookie_of(browser) | foreign) == 403
    assert ok(browser.get("/patients", params={"mrn": "Forged"}))["items"] == []


def test_our_own_page_can_and_so_can_a_token_from_anywhere(plain_site, browser):
    program, own = {"name": "Own", "rounds": 1, "round_seconds": 5}, {"Origin": plain_site.url}
    ok(browser.post("/programs", json=program, headers=own))
    assert handshake(plain_site, "/clinic/live", cookie_of(browser) | own) == 101
    ok(plain_site.api.post("/programs", json=program, headers=FOREIGN[0]))


def test_no_other_site_is_given_leave_to_read(plain_site, browser):
    asking = FOREIGN[0] | {"Access-Control-Request-Method": "GET"}
    for answer in (
        browser.options("/patients", headers=asking),
        browser.get("/patients", headers=FOREIGN[0]),
    ):
        assert not [name for name in answer.headers if name.startswith("access-control")]


def test_a_host_name_that_is_not_ours_is_refused_except_by_the_probes(plain_site):
    api, url = plain_site.api, plain_site.url
    for host in ("elsewhere.example", "localhost.elsewhere.example", "127.0.0.1.elsewhere.example", "[", ""):
        for path in ("/api/v1/patients", "/api/v1/auth", "/"):
            assert "VASTUS_ALLOWED_HOSTS" in refusal(api.get(url + path, headers={"Host": host}), 400)
        assert api.get(f"{url}/healthz", headers={"Host": host}).is_success
    for host in ("localhost:8000", "LOCALHOST.", "[::1]:8000", "192.0.2.7"):
        ok(api.get("/patients", headers={"Host": host}))


def test_a_websocket_meets_the_host_check_too(plain_site):
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    upgrade |= {"Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==", "Host": "elsewhere.example"}
    assert "host name" in refusal(plain_site.api.get("/clinic/live", headers=upgrade), 400)


def test_behind_a_proxy_the_public_address_is_ours_and_tls_is_insisted_on(own_site):
    site = own_site(public_url=PUBLIC, allowed_hosts="Other.Hospital.example")
    host = PUBLIC.removeprefix("https://")
    answer = sign_in(site, Origin=PUBLIC, Host=host)
    assert flags(answer)["secure"]
    assert answer.headers["strict-transport-security"] == "max-age=31536000"
    ok(sign_in(site, Origin=PUBLIC))  # a proxy that does not pass the name on
    ok(site.api.get("/patients", headers={"Host": "other.hospital.example"}))
    refusal(sign_in(site, Origin=f"http://{host}", Host=host), 403)


@pytest.mark.parametrize("path", ["/", "/api/v1/patients", "/api/v1/patients/x", "/fhir/metadata", "/docs"])
def test_every_answer_forbids_foreign_and_inline_scripts_framing_and_caching(plain_site, path):
    headers = plain_site.api.get(plain_site.url + path, headers={"Accept": "text/html, */*"}).headers
    policy = {name: values for name, *values in map(str.split, headers["content-security-policy"].split(";"))}
    assert policy.get("script-src", policy["default-src"]) == ["'self'"]
    assert policy["object-src"] == policy["base-uri"] == policy["frame-ancestors"] == ["'none'"]
    assert {value for values in policy.values() for value in values} <= {"'self'", "'none'", "data:", "blob:"}
    assert (headers["x-content-type-options"], headers["cache-control"]) == ("nosniff", "no-store")
    assert "server" not in headers
