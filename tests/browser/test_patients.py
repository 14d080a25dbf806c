"""Finding, adding, editing and archiving patients."""

import re

from playwright.sync_api import expect

from tests.support.browser import check_screen, fill_by_keyboard, tab_to
from tests.support.server import ok

MARKUP = "<img src=x onerror=alert(1)>"


def stored(site, patient):
    return ok(site.api.get(f"/patients/{patient['id']}"))


def row_of(page, patient):
    page.get_by_label("Find a patient").fill(patient["mrn"])
    return page.get_by_role("row").filter(has_text=re.compile(rf"{patient['mrn']}(?!\d)"))


def test_a_patient_is_added_by_keyboard_and_found_without_accents(site, visitor, page):
    visitor.expects("status of 409")
    taken = site.patient(family_name="Other")
    page.goto("/patients")
    tab_to(page, page.get_by_role("button", name="Add a patient"))
    page.keyboard.press("Enter")
    fill_by_keyboard(page, "Éloïse", MARKUP, taken["mrn"])
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog").get_by_role("status")).to_contain_text("record number")
    check_screen(page, "add-patient")
    page.keyboard.type("-b")
    page.keyboard.press("Enter")
    expect(page.get_by_role("region", name="Patient", exact=True)).to_contain_text(f"Éloïse {MARKUP}")
    expect(page.get_by_text("Nothing to chart")).to_be_visible()

    page.get_by_role("link", name="Patients").click()
    page.get_by_label("Find a patient").press_sequentially("elo")
    expect(page.get_by_role("row")).to_have_count(2)
    expect(page.get_by_role("row").last).to_contain_text(f"Éloïse {MARKUP}")
    check_screen(page, "patients")
    page.get_by_label("Find a patient").fill("nobody")
    expect(page.get_by_text("Nobody matches")).to_be_visible()


def test_an_edit_that_meets_a_colleagues_is_explained_and_both_are_kept(site, visitor, page):
    visitor.expects("status of 409")
    patient = site.patient(birth_date="1950")
    page.goto("/patients")
    row_of(page, patient).get_by_role("button", name="Edit").click()
    page.get_by_label("Notes").fill("Uses a cane.")
    ok(site.api.patch(f"/patients/{patient['id']}", json={"version": 1, "diagnosis": "Sprain"}))
    page.get_by_role("button", name="Save").click()

    expect(page.get_by_role("dialog")).to_contain_text("someone else changed: Diagnosis to “Sprain”")
    expect(page.get_by_label("Notes")).to_have_value("Uses a cane.")
    expect(page.get_by_label("Diagnosis")).to_have_value("Sprain")
    # A change of the goals raises the version too, and must not trouble the user a second time.
    ok(site.api.put(f"/patients/{patient['id']}/goals", json={"days_per_week": 3}))
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("dialog")).to_be_hidden()
    now = stored(site, patient)
    assert (now["notes"], now["diagnosis"], now["birth_date"]) == ("Uses a cane.", "Sprain", "1950")


def test_an_archived_patient_leaves_the_list_and_can_be_restored(site, page):
    patient = site.patient()
    page.goto("/patients")
    row = row_of(page, patient)
    row.get_by_role("button", name="Archive").click()
    page.get_by_role("dialog").get_by_role("button", name="Archive").click()
    expect(row).to_have_count(0)
    assert stored(site, patient)["archived"]
    page.get_by_role("radio", name="Archived").check()
    row.get_by_role("button", name="Restore").click()
    expect(row).to_have_count(0)
    assert not stored(site, patient)["archived"]


def test_the_last_session_is_repeated_with_two_clicks(site, station, page):
    patient, program = site.patient(), site.program(name="To repeat")
    with site.scripted_station() as earlier:
        site.finished_session(patient["id"], "right", earlier, program_id=program["id"], load_kg=1.5)
    site.wait_online(earlier.id, online=False)
    page.goto("/patients")
    row_of(page, patient).get_by_role("link", name="Repeat last").click()
    expect(page.get_by_role("combobox", name="Station")).to_have_value(station.id)
    page.get_by_role("button", name="Start session").click()
    expect(page).to_have_url(re.compile(f"/stations/{station.id}$"))
    newest, _ = ok(site.api.get("/sessions", params={"patient_id": patient["id"]}))["items"]
    assert (newest["side"], newest["program_id"], newest["load_kg"]) == ("right", program["id"], 1.5)


def test_without_the_server_the_list_says_so_and_comes_back_by_itself(site, visitor, page):
    visitor.expects("ERR_FAILED")
    site.patient(family_name="Back again")
    page.route("**/api/v1/patients?*", lambda route: route.abort())
    page.goto("/patients")
    expect(page.get_by_role("alert")).to_contain_text("No connection")
    page.unroute_all()
    expect(page.get_by_role("link", name="Back again")).to_be_visible()
