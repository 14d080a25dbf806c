from playwright.sync_api import expect

from tests.support.browser import check_screen
from tests.support.server import ok
from tests.support.shared import shared

READ_MS = 90_000  # the first file starts a worker process


def test_a_recording_is_previewed_confirmed_and_imported_once(site, page):
    patient = site.patient(family_name="Importer")
    recording = shared("recordings/knee/5Nsen.txt")
    page.goto("/import")
    page.get_by_role("link", name="Importer").click()
    page.get_by_label("Drop a recording").set_input_files(recording)

    expect(page.get_by_text("Choose the muscles with “VL channel”")).to_be_visible(timeout=READ_MS)
    add = page.get_by_role("button", name="Add to the history")
    expect(add).to_be_disabled()
    page.get_by_label("VL channel").select_option(label="RF")
    page.get_by_text("Right", exact=True).click()
    page.get_by_label("Recorded on").fill("2024-03-05T09:30")
    expect(add).to_be_enabled(timeout=READ_MS)
    expect(page.get_by_text("77.1")).to_be_visible()
    check_screen(page, "import-preview")
    add.click()

    expect(page.get_by_text("5 Mar 2024, 09:30, right knee")).to_be_visible(timeout=READ_MS)
    check_screen(page, "import-done")
    (item,) = ok(site.api.get(f"/patients/{patient['id']}/progress"))["items"]
    assert (item["side"], round(item["delta_rms_sum"], 6)) == ("right", 62.701331)

    page.get_by_label("Drop a recording").set_input_files(recording)
    page.get_by_label("VL channel").select_option(label="RF")
    expect(page.get_by_text("in the history already")).to_be_visible(timeout=READ_MS)
    expect(add).to_be_disabled()


def test_a_patient_list_is_checked_before_it_is_saved(site, visitor, page):
    def choose(text):
        file = {"name": "ward.csv", "mimeType": "text/csv", "buffer": f"MRN,Name,DOB\n{text}".encode()}
        page.get_by_label("Drop a list").set_input_files(file)

    visitor.expects("status of 422")
    page.goto("/import?list")
    choose('W-1,"Listed, Ana",1960\nW-1,"Listed, Ben",1961\n')
    expect(page.get_by_text("Row 2 has the same record number")).to_be_visible(timeout=READ_MS)

    choose('W-1,"Listed, Ana",01/02/1960\nW-2,"Listed, Ben",\n')
    page.get_by_text("Day first").click()
    expect(page.get_by_text("1960-02-01")).to_be_visible()
    check_screen(page, "import-list")
    assert ok(site.api.get("/patients?q=listed"))["items"] == []
    page.get_by_role("button", name="Add 2 patients").click()

    expect(page.get_by_text("2 patients added.")).to_be_visible()
    assert len(ok(site.api.get("/patients?q=listed"))["items"]) == 2
