"""OpenID Connect, against providers on loopback: one that can be spoiled, and one that others wrote."""

import threading
import time
from http.cookies import SimpleCookie

import pytest
from werkzeug.serving import make_server

from app.api.openid import role_of
from app.errors import VastusError
from app.settings import Settings, read_settings
from tests.api.security.provider import CLIENT_ID, Provider, new_key
from tests.api.security.visitors import cookie_of, signed_in
from tests.support.server import PASSWORD, RunningSite, ok, refusal
from tests.support.waiting import wait_for

FAILED, EXPIRED = "/sign-in/refused/failed", "/sign-in/refused/expired"


@pytest.fixture(scope="module")
def running_provider():
    with Provider() as running:
        yield running


@pytest.fixture
def provider(running_provider):
    running_provider.reset()
    return running_provider


@pytest.fixture(scope="module")
def site(running_provider, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with RunningSite(f"sqlite:///{folder / 'vastus.db'}", folder, **running_provider.settings) as running:
        yield running


def way_back(browser, wanted="/"):
    """The address to which the provider returns this browser."""
    return browser.get(browser.get("/auth/sso", params={"next": wanted}).headers["location"]).headers[
        "location"
    ]


def come_in(site, wanted="/"):
    """The browser, the page that it ends on, and its user."""
    browser = site.client()
    page = browser.get(way_back(browser, wanted)).headers["location"]
    return browser, page, ok(browser.get("/auth"))["user"]


def test_a_person_comes_in_with_the_providers_role_and_is_the_same_user_after_a_change_of_name(
    site, provider
):
    assert ok(site.client().get("/auth"))["sso"]
    browser, page, user = come_in(site, "/patients?q=a%20b.c")
    assert (page, user["name"], user["role"]) == ("/patients?q=a%20b.c", provider.claims["name"], "therapist")
    ok(browser.get("/patients"))
    provider.claims["name"] = "A married name"
    assert come_in(site)[2]["id"] == user["id"]


def test_a_namesake_of_a_local_admin_gets_an_account_of_their_own_with_no_password(site, provider):
    local = site.user("admin", "Sam Lee")
    provider.claims["name"] = "sam\nlee"
    browser, _, user = come_in(site)
    assert (user["name"], user["role"]) == ("sam lee (2)", "therapist")
    assert ok(signed_in(site, local).get("/auth"))["user"]["role"] == "admin"
    refusal(site.client().post("/auth/sign-in", json={"name": user["name"], "password": ""}), 401)
    refusal(browser.post("/auth/password", json={"current_password": "", "new_password": PASSWORD}), 409)
    for change in ({"password": PASSWORD}, {"role": "admin"}):
        assert "at the provider" in refusal(site.api.patch(f"/users/{user['id']}", json=change), 409)
    assert ok(site.api.patch(f"/users/{user['id']}", json={"disabled": True}))["sso"]
    assert come_in(site)[1:] == ("/sign-in/refused/disabled", None)


def test_a_role_that_the_provider_lowers_or_withdraws_ends_the_earlier_sign_ins(site, provider):
    provider.claims["roles"] = ["vastus-therapist", "vastus-admin"]
    as_admin, _, user = come_in(site)
    assert user["role"] == "admin"
    socket = site.socket("/clinic/live", headers=cookie_of(as_admin))
    provider.claims["roles"] = "vastus-therapist"
    as_therapist, _, user = come_in(site)
    assert (user["role"], wait_for(lambda: socket.close_code)) == ("therapist", 4401)
    provider.claims["roles"] = ["canteen"]
    assert come_in(site)[1:] == ("/sign-in/refused/no-role", None)
    refusal(as_therapist.get("/patients"), 401)


@pytest.mark.parametrize(
    "spoiled",
    [
        {"iss": "http://127.0.0.1/another"},
        {"aud": "another-client"},
        {"aud": "another-client", "azp": CLIENT_ID},
        {"nonce": "an earlier one"},
        {"nonce": None},
        {"exp": int(time.time()) - 600},
        {"sub": ""},
    ],
    ids=lambda spoiled: "-".join(spoiled),
)
def test_an_id_token_that_is_not_for_this_sign_in_is_refused(site, provider, spoiled):
    provider.claims |= spoiled
    assert come_in(site)[1:] == (FAILED, None)


def test_only_the_providers_published_keys_count_and_it_may_change_them(site, provider):
    provider.algorithm = "none"
    assert come_in(site)[1:] == (FAILED, None)
    provider.algorithm, provider.signs_with = "RS256", new_key()
    assert come_in(site)[1:] == (FAILED, None)
    provider.key, provider.key_id = provider.signs_with, "second"
    assert come_in(site)[2]


def test_the_way_back_works_once_and_only_in_the_browser_that_set_out(site, provider):
    own, other = site.client(), site.client()
    address, kept = way_back(own), dict(own.cookies)
    assert other.get(address).headers["location"] == EXPIRED
    others = way_back(other)
    assert other.get(address).headers["location"] == EXPIRED
    # Its own state with the first browser's code: now only PKCE stands in the way.
    crossed = way_back(site.client()).partition("&")[0] + "&" + others.partition("&")[2]
    assert other.get(crossed).headers["location"] == FAILED
    assert own.get(address).headers["location"] == "/"
    assert (
        other.get(address, headers={"Cookie": f"vastus_sso={kept['vastus_sso']}"}).headers["location"]
        == FAILED
    )
    assert not ok(other.get("/auth"))["user"]


def test_the_way_back_may_reach_another_server_of_the_same_database(site, provider, own_site):
    browser = site.client()
    address, second = way_back(browser), own_site(site.database_url, public_url=site.url, **provider.settings)
    assert browser.get(address.replace(site.url, second.url)).headers["location"] == "/"
    ok(browser.get("/patients"))


@pytest.mark.parametrize(
    "wanted", ["//elsewhere.example", "/\\elsewhere.example", "/\t/x", "https://x.example", "/\n"]
)
def test_it_never_ends_on_another_site(site, provider, wanted):
    assert come_in(site, wanted)[1] == "/"


def test_under_tls_no_other_host_can_plant_the_attempts_cookie(site, provider):
    answer = site.client().get("/auth/sso", headers={"X-Forwarded-Proto": "https"})
    cookie = SimpleCookie(answer.headers["set-cookie"])["__Host-vastus_sso"]
    assert (cookie["secure"], cookie["httponly"], cookie["path"], cookie["domain"]) == (True, True, "/", "")


def test_roles_that_the_id_token_lacks_are_asked_for_and_must_be_that_persons(site, provider):
    provider.claims["roles"], provider.user_info = None, {"roles": ["vastus-admin"]}
    assert come_in(site)[2]["role"] == "admin"
    provider.user_info["sub"] = "someone else"
    assert come_in(site)[1:] == (FAILED, None)


def test_with_the_provider_down_a_page_says_so_and_passwords_still_work(site, provider):
    browser = site.client()
    address, provider.down = way_back(browser), True
    assert browser.get(address).headers["location"] == "/sign-in/refused/unavailable"
    ok(signed_in(site).get("/patients"))


@pytest.mark.parametrize(
    ("claim", "claims", "role"),
    [
        ("realm_access.roles", {"realm_access": {"roles": ["CN=Physio, OU=Staff"]}}, "therapist"),
        ("https://hospital.example/roles", {"https://hospital.example/roles": ["it"]}, "admin"),
        ("groups", {"groups": "visitors"}, None),  # "it" is within that word
        ("groups.names", {"groups": ["it"]}, None),
        ("groups", {"roles": ["it"]}, None),
    ],
)
def test_the_claim_and_its_values_can_be_chosen(claim, claims, role):
    chosen = {"oidc_admin_roles": "it", "oidc_therapist_roles": "ward 3; CN=Physio, OU=Staff"}
    assert role_of(claims, Settings(oidc_roles_claim=claim, **chosen)) == role


def test_half_a_set_up_or_a_provider_without_tls_is_refused_at_the_start():
    with pytest.raises(VastusError, match=r"VASTUS_OIDC_CLIENT_ID .* needed"):
        read_settings(oidc_issuer="https://id.hospital.example")
    with pytest.raises(VastusError, match=r"VASTUS_OIDC_ISSUER .* https://"):
        read_settings(oidc_issuer="http://localhost.hospital.example", oidc_client_id="vastus")


def test_without_a_provider_it_is_not_offered(plain_site):
    assert not ok(plain_site.client().get("/auth"))["sso"]
    assert "not set up" in refusal(plain_site.client().get("/auth/sso"), 404)


@pytest.fixture
def independent_issuer():
    import oidc_provider_mock  # here, where the warning that importing it gives is let pass

    person = oidc_provider_mock.User(sub="u-17", claims={"name": "Noor Example", "groups": ["physio"]})
    server = make_server("127.0.0.1", 0, oidc_provider_mock.app(require_nonce=True, user_claims=[person]))
    threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
    yield f"http://localhost:{server.server_port}"
    server.shutdown()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # of the provider's own use of Authlib
def test_it_works_with_a_provider_that_others_wrote(independent_issuer, database_url, own_site):
    client = {"oidc_issuer": independent_issuer, "oidc_client_id": "vastus", "oidc_client_secret": "any"}
    browser = own_site(
        database_url, oidc_roles_claim="groups", oidc_therapist_roles="physio", **client
    ).client()
    form = browser.get("/auth/sso").headers["location"]
    assert (
        browser.get(browser.post(form, data={"sub": "u-17"}).headers["location"]).headers["location"] == "/"
    )
    assert ok(browser.get("/auth"))["user"]["name"] == "Noor Example"
