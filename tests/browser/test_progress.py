"""A patient's page, and the plain one that their link opens."""

import csv
import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from app.simulator.patient import Patient
from tests.support.browser import check_screen, tab_to
from tests.support.server import ok

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def treated(site):
    """A patient, and their sessions: two on the left that were measured alike, and then a filtered one."""
    surgery_date = str(datetime.now(UTC).astimezone().date() - timedelta(days=20))
    patient = site.patient(
        given_name=MARKUP, family_name="Private", affected_side="left", surgery_date=surgery_date
    )
    done = {"program_id": site.program(round_seconds=4)["id"], "pain_before": 3}
    sessions = [site.finished_session(patient["id"], load_kg=load, **done) for load in (1, 2)]
    layout = Patient().layout.model_copy(update={"filter": "bandpass"})
    filtering = site.scripted_station(layout=layout)
    return patient, [*sessions, site.finished_session(patient["id"], station=filtering, load_kg=3, **done)]


def test_the_charts_read_out_stored_values_and_keep_unlike_sessions_apart(treated, page):
    patient, sessions = treated
    page.goto(f"/patients/{patient['id']}")
    expect(page.get_by_text("is L2. Measured differently: band-pass filter").first).to_be_visible()
    peaks = page.get_by_role("slider", name="Chart of Peak RMS")
    points_per_line = [len(line.get_attribute("points").split()) for line in peaks.locator("polyline").all()]
    assert points_per_line == [2, 1, 2, 1]
    check_screen(page, "progress")

    tab_to(page, peaks)
    page.keyboard.press("ArrowLeft")
    vl, vm = (f"{1000 * sessions[1]['result'][muscle]['peak_mean']:.0f}" for muscle in ("vl", "vm"))
    expect(peaks).to_have_attribute("aria-valuetext", re.compile(rf"Day 2[01]: VL {vl}\sµV, VM {vm}\sµV"))
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile(sessions[1]["id"]))

    page.go_back()
    page.get_by_role("radio", name="Right knee").click()
    expect(page.get_by_text("Nothing to chart for the right knee")).to_be_visible()
    page.get_by_role("button", name="Download").click()
    with page.expect_download() as table:
        page.get_by_role("button", name="Table (CSV)").click()
    rows = csv.DictReader(table.value.path().read_text(encoding="utf-8-sig").splitlines())
    assert [row["session_id"] for row in rows] == [session["id"] for session in sessions]
    page.keyboard.press("Escape")
    page.get_by_role("tab", name="Sessions").click()
    loads = page.get_by_role("region", name="Session history").get_by_role("cell", name="kg")
    expect(loads).to_have_text(["3.0 kg", "2.0 kg", "1.0 kg"])
    check_screen(page, "history")
    page.get_by_role("tab", name="Details").click()
    expect(page.get_by_role("tabpanel")).to_contain_text(MARKUP)


def test_a_goal_reaches_the_patients_own_page_until_the_link_is_revoked(site, treated, visit, page):
    patient, _ = treated
    page.goto(f"/patients/{patient['id']}")
    page.get_by_role("button", name="Edit goals").click()
    page.get_by_label("Days of treatment a week").fill("3")
    page.get_by_role("button", name="Add a goal").click()
    page.get_by_label("Measure").select_option("Load")
    page.get_by_label("At least").fill("5")
    check_screen(page, "goals")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("list", name="Goals").get_by_role("img")).to_have_accessible_name(
        "50% of the way"
    )
    assert ok(site.api.get(f"/patients/{patient['id']}/goals"))["days_per_week"] == 3

    page.get_by_role("button", name="Patient's link").click()
    page.get_by_role("button", name="Make a link").click()
    expect(page.get_by_role("img", name="QR code")).not_to_have_js_property("naturalWidth", 0)
    at_home = visit(site, None)
    phone = at_home.page
    phone.goto(page.get_by_role("dialog").locator("code").inner_text())
    expect(phone.get_by_text(f"Hello {MARKUP}.")).to_be_visible()
    expect(phone.get_by_role("list", name="Goals")).to_contain_text("Weight lifted")
    expect(phone.locator("body")).not_to_contain_text("Private")
    expect(phone.get_by_role("link")).to_have_count(0)
    check_screen(phone, "my-progress")

    at_home.expects("status of 401")
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_role("img", name="QR code")).to_be_hidden()
    phone.reload()
    expect(phone.get_by_text("This link does not work")).to_be_visible()
