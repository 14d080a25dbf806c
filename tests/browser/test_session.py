"""From choosing a patient to the stored result, with the simulator and the bridge running in real time."""

import re

from playwright.sync_api import expect

from tests.support.browser import check_screen, fill_by_keyboard, tab_to
from tests.support.paced_station import PacedStation
from tests.support.server import ok
from tests.support.waiting import wait_for

MARKUP = "<img src=x onerror=alert(1)>"


def test_a_whole_session_is_run_by_keyboard_and_shows_the_maxima_that_are_stored(site, station, page):
    patient = site.patient(family_name=MARKUP, given_name="Zoë")
    program = site.program(name="Three short rounds", rounds=3, round_seconds=4)
    keys = page.keyboard

    page.goto(f"/start?station={station.id}")
    tab_to(page, page.get_by_label("Find a patient"))
    keys.type("zoe")
    expect(page.get_by_role("list", name="Patients").get_by_role("link")).to_have_count(1)
    tab_to(page, page.get_by_role("link", name=MARKUP))
    keys.press("Enter")
    tab_to(page, page.get_by_label("Left knee"))
    keys.press("ArrowRight")
    fill_by_keyboard(page, "", "Three", "1.5")
    tab_to(page, page.get_by_role("radio", name="0", exact=True))
    for _ in range(3):
        keys.press("ArrowRight")
    expect(page.get_by_role("img", name="The right thigh from the front")).to_be_visible()
    tab_to(page, page.get_by_role("button", name="Start session"))
    keys.press("Enter")

    expect(page).to_have_url(re.compile(f"/stations/{station.id}$"))
    expect(page.get_by_role("region", name="Patient")).to_contain_text(f"Zoë {MARKUP}")
    expect(page.get_by_role("region", name="Patient")).to_contain_text("Right knee")
    tab_to(page, page.get_by_label("Notes"))
    keys.type("Went well.")
    expect(page.get_by_role("heading", name="Session completed")).to_be_visible()
    tab_to(page, page.get_by_role("radio", name="0", exact=True))
    keys.press("ArrowRight")

    [listed] = ok(site.api.get("/sessions", params={"patient_id": patient["id"]}))["items"]
    wait_for(
        lambda: (
            site.ended(listed["id"])["pain_after"] == 1 and site.ended(listed["id"])["notes"] == "Went well."
        )
    )
    stored = site.ended(listed["id"])
    chosen = {"side": "right", "program_id": program["id"], "load_kg": 1.5, "pain_before": 3}
    assert {name: stored[name] for name in chosen} == chosen
    assert stored["signal_check"]["good"]
    rows = page.get_by_role("region", name="Round maxima").locator("tbody tr")
    expect(rows).to_have_count(3)
    for row, each in zip(rows.all(), stored["result"]["rounds"], strict=True):
        microvolts = [f"{each[name] * 1000:.0f}" for name in ("vl_rms_max", "vm_rms_max")]
        expect(row.get_by_role("cell")).to_have_text([str(each["round"]), *microvolts, str(each["score"])])
    expect(page.get_by_text(stored["result"]["summary"][0])).to_be_visible()
    check_screen(page, "session-ended")


def test_the_last_session_is_repeated_in_two_clicks(site, page):
    patient, program = site.patient(family_name="Repeater"), site.program(rounds=1, round_seconds=2)
    station = site.enter_context(PacedStation(site))
    first = site.start_session(station.id, patient["id"], "right", program_id=program["id"], load_kg=2.5)
    site.ended(first["id"])
    page.goto("/")
    page.get_by_role("row", name="Repeater").get_by_role("link", name="Repeat", exact=True).click()
    expect(page.get_by_role("combobox", name="Station")).to_have_value(station.id)
    page.get_by_role("button", name="Start session").click()
    expect(page).to_have_url(re.compile(f"/stations/{station.id}$"))

    second = ok(site.api.get("/sessions", params={"patient_id": patient["id"]}))["items"][0]
    assert second["id"] != first["id"]
    assert (second["side"], second["program_id"], second["load_kg"]) == ("right", program["id"], 2.5)
