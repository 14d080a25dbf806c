"""The presets and the program editor."""

from playwright.sync_api import expect

from tests.support.browser import check_screen, fill_by_keyboard
from tests.support.server import ok

MARKUP = "<img src=x onerror=alert(1)>"


def card(page, name):
    return page.get_by_role("heading", name=name, exact=True).locator("xpath=ancestor::section[1]")


def test_a_copy_of_a_preset_is_previewed_as_it_is_typed_and_saved(site, page):
    page.goto("/programs")
    card(page, "Published 5 × 8 s").get_by_role("button", name="Copy").click()
    editor = page.get_by_role("dialog")
    editor.get_by_label("Name").fill(MARKUP)
    editor.get_by_label("Rounds in a set").fill("501")
    expect(editor).to_contain_text("A program can have up to 500")
    editor.get_by_label("Lift").select_text()
    fill_by_keyboard(page, "1", "4", "1", "3", "4", "3", "20", "2.5", "In micro", "150")
    expect(editor).to_contain_text("3 sets of 4 rounds of 9 s, 20 s between sets")
    expect(editor).to_contain_text("2 min 28 s")
    check_screen(page, "program-editor")
    page.keyboard.press("Enter")

    expect(card(page, MARKUP)).to_contain_text("Target 150 µV")
    check_screen(page, "programs")
    [saved] = [each for each in ok(site.api.get("/programs"))["items"] if each["name"] == MARKUP]
    timing = [saved[key] for key in ("lift_s", "hold_s", "lower_s", "round_seconds", "rounds", "sets")]
    assert timing == [1, 4, 1, 9, 4, 3]
    assert (saved["set_rest_s"], saved["load_kg"]) == (20, 2.5)
    assert saved["target"] == {"kind": "microvolts", "value": 150}


def test_an_edit_survives_a_conflict_and_the_program_can_be_archived(site, visitor, page):
    visitor.expects("status of 409")
    address = f"/programs/{site.program(name='Shared')['id']}"
    page.goto("/programs")
    card(page, "Shared").get_by_role("button", name="Edit").click()
    page.get_by_label("Rounds in a set").fill("7")
    ok(site.api.put(address, json={"name": "Shared", "rounds": 3, "round_seconds": 6, "version": 1}))
    page.get_by_role("button", name="Save program").click()
    expect(page.get_by_role("dialog")).to_contain_text("saved this program as: Shared, 3 rounds of 6 s")
    page.get_by_role("button", name="Save program").click()
    expect(page.get_by_role("dialog")).to_be_hidden()
    expect(card(page, "Shared")).to_contain_text("7 rounds of 2 s")

    card(page, "Shared").get_by_role("button", name="Archive").click()
    expect(page.get_by_role("region", name="Archived").get_by_role("button", name="Restore")).to_be_visible()
    assert ok(site.api.get(address))["archived"]
