"""Stations, users, tokens and one's own password, with no terminal."""

import shlex

from playwright.sync_api import expect

from tests.support.browser import check_screen, fill_by_keyboard
from tests.support.scripted_bridge import ScriptedBridge
from tests.support.server import PASSWORD, ok

MARKUP = "<img src=x onerror=alert(1)>"


def confirm(page, name):
    page.get_by_role("dialog").get_by_role("button", name=name, exact=True).click()


def signs_in(site, name, password):
    answer = site.client().post("/auth/sign-in", json={"name": name, "password": password})
    return answer.is_success


def test_a_new_stations_command_connects_it_until_its_token_is_replaced(site, page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto("/settings")
    page.get_by_role("button", name="Add a station").click()
    fill_by_keyboard(page, MARKUP)
    page.keyboard.press("Enter")
    page.get_by_label("Profile").fill("my profile.toml")
    page.get_by_role("button", name="Copy the command").click()
    expect(page.get_by_role("button", name="Copied the command")).to_be_visible()
    program, verb, *words = shlex.split(page.evaluate("navigator.clipboard.readText()"))
    options = dict(zip(words[::2], words[1::2], strict=True))
    token = options.pop("--token")
    assert (program, verb) == ("vastus", "bridge")
    assert options == {"--server": site.url, "--device": "COM3", "--profile": "my profile.toml"}
    check_screen(page, "bridge-command")
    page.keyboard.press("Escape")

    [station] = ok(site.api.get("/stations"))["items"]
    row = page.get_by_role("row").filter(has_text=MARKUP)
    with ScriptedBridge(site, station["id"], token):
        expect(row).to_contain_text("Vastus simulator")
    row.get_by_role("button", name="Replace the token").click()
    confirm(page, "Replace token")
    expect(page.get_by_role("button", name="Copy the token")).to_be_visible()
    assert site.client(token=token).get("/auth").status_code == 401
    page.keyboard.press("Escape")
    check_screen(page, "settings")
    row.get_by_role("button", name="Remove").click()
    confirm(page, "Remove")
    expect(page.get_by_text("No stations yet")).to_be_visible()


def test_a_user_can_sign_in_until_disabled_and_a_token_works_until_revoked(site, page):
    page.goto("/settings/users")
    page.get_by_role("button", name="Add a user").click()
    fill_by_keyboard(page, "New colleague", PASSWORD)
    page.keyboard.press("Enter")
    row = page.get_by_role("row").filter(has_text="New colleague")
    expect(row).to_contain_text("Therapist")
    assert signs_in(site, "New colleague", PASSWORD)
    row.get_by_role("button", name="Edit").click()
    page.get_by_label("Disabled").check()
    confirm(page, "Save")
    expect(row.get_by_role("cell", name="Disabled", exact=True)).to_be_visible()
    assert not signs_in(site, "New colleague", PASSWORD)

    page.get_by_role("link", name="API tokens").click()
    page.get_by_role("button", name="Make a token").click()
    fill_by_keyboard(page, "Record system")
    page.keyboard.press("Enter")
    client = site.client(token=page.get_by_role("dialog").locator("code").first.inner_text())
    assert ok(client.get("/auth"))["user"]["role"] == "integration"
    page.keyboard.press("Escape")
    row = page.get_by_role("row").filter(has_text="Record system")
    row.get_by_role("button", name="Revoke").click()
    confirm(page, "Revoke")
    expect(row).to_have_count(0)
    assert client.get("/auth").status_code == 401


def test_a_therapist_has_only_their_own_account_and_can_change_its_password(site, visit):
    page = visit(site, "therapist").page
    page.goto("/settings/users")
    expect(page.get_by_role("navigation", name="Settings").get_by_role("link")).to_have_text(["My account"])
    page.get_by_role("button", name="Change my password").click()
    fill_by_keyboard(page, PASSWORD, "another password", "another passwor")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("The two new passwords differ")
    page.keyboard.type("d")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Your password is changed")).to_be_visible()
    assert signs_in(site, page.request.get("/api/v1/auth").json()["user"]["name"], "another password")
