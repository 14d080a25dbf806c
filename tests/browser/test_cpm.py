import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_screen
from tests.support.cpm_station import CpmStation
from tests.support.server import ok
from tests.support.waiting import wait_for


@pytest.fixture
def cpm(site):
    with CpmStation(site) as station:
        yield station
        ok(station.post("stop"))


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def test_a_therapist_prescribes_confirms_starts_and_stops_with_escape_from_another_screen(page, site, cpm):
    site.patient(given_name="Ada", family_name="<b>Example</b>", birth_date="1951-03-02")
    page.goto(f"/stations/{cpm.id}/cpm")
    page.get_by_label("Find a patient").fill("Ada")
    page.get_by_role("link", name="Ada <b>Example</b>").click()
    page.get_by_label("Right knee").click()
    expect(page.get_by_label("Right knee")).to_be_checked()  # once the address has followed
    button(page, "Prescribe").click()
    for label, value in {"Extension limit": "-5", "Flexion limit": "75", "Top speed": "300"}.items():
        page.get_by_label(label).fill(value)
    button(page, "Save prescription").click()

    page.get_by_label("Flexion", exact=True).fill("80")
    expect(page.get_by_text("The prescription ends at 75°.")).to_be_visible()
    page.get_by_label("Flexion", exact=True).fill("60")
    page.get_by_label("Speed", exact=True).fill("300")
    check_screen(page, "cpm-set-up")
    button(page, "Start…").click()
    for named in ("Ada <b>Example</b>", "Right knee", "−5° to 60°"):
        expect(page.get_by_role("dialog")).to_contain_text(named)
    check_screen(page, "cpm-confirm")
    assert not cpm.motor.started
    button(page, "Start moving").click()
    expect(page.get_by_role("img", name=re.compile(r"Knee at [2-5]\d°"))).to_be_visible()
    check_screen(page, "cpm-running")

    page.get_by_role("link", name="Clinic").click()
    expect(page.get_by_role("main")).to_contain_text("Ada <b>Example</b>")
    expect(button(page, "Stop machine")).to_be_visible()
    assert cpm.motor.started
    page.keyboard.press("Escape")
    expect(button(page, "Stop machine")).to_be_hidden()
    assert not cpm.motor.started

    page.goto(f"/stations/{cpm.id}/cpm")
    page.get_by_role("link", name="Open the run").click()
    expect(page.get_by_role("img", name="Chart of Angle")).to_be_visible()
    expect(page.get_by_role("row", name=re.compile("Stop Test admin"))).to_be_visible()
    check_screen(page, "cpm-run")
    page.get_by_role("link", name="All runs").click()
    expect(page.get_by_role("row", name=re.compile("Right knee Passive.*Stopped"))).to_be_visible()
    check_screen(page, "cpm-patient")


def test_stop_is_in_reach_inside_a_dialog_and_a_fault_shows_its_remedy_until_it_is_reset(page, cpm):
    page.goto(f"/patients/{cpm.patient['id']}/cpm")
    button(page, "Change").click()
    cpm.start_moving()
    button(page.get_by_role("dialog"), "Stop machine").click()
    wait_for(lambda: not cpm.motor.started)

    page.goto(f"/stations/{cpm.id}/cpm")
    cpm.start_moving(beyond_deg=3)
    cpm.motor.body.defects.add("stop_switch")
    expect(page.get_by_role("main").get_by_role("alert")).to_contain_text("release the switch, then reset")
    expect(button(page, "Start…")).to_be_disabled()
    check_screen(page, "cpm-fault")
    cpm.motor.body.defects.clear()
    button(page, "Reset").click()
    button(page, "Release leg").click()
    button(page, "Move slowly").click()
    wait_for(lambda: cpm.motor.drive.speed_deg_per_min == 45)


def test_escape_stops_a_machine_from_the_patient_screen_even_if_its_websockets_never_open(page, cpm):
    cpm.start_moving()
    page.route_web_socket(re.compile("/live$"), lambda socket: socket.close())
    page.goto(f"/stations/{cpm.id}/screen")
    wait_for(lambda: page.keyboard.press("Escape") or not cpm.motor.started)
    assert cpm.motor.fault is None


def test_a_calibration_is_guided_and_offers_no_method_that_moves_a_resting_leg(page, site):
    with CpmStation(site, speed=2) as cpm:
        page.goto(f"/stations/{cpm.id}/cpm?patient={cpm.patient['id']}")
        page.get_by_label("Mode").select_option("Effort sets speed")
        expect(button(page, "Start…")).to_be_disabled()
        page.get_by_role("link", name="Calibrate").click()
        page.get_by_label("The other leg", exact=True).check()
        button(page, "Begin").click()
        button(page, "Record rest").click()
        button(page, "Record effort").click()
        expect(page.get_by_text("Tense and hold")).to_be_visible()

        expect(page.get_by_role("row", name=re.compile("^sd3 Recommended"))).to_be_visible()
        check_screen(page, "cpm-methods")
        page.get_by_label("lmu", exact=True).check()
        expect(page.get_by_text("It would move a resting leg")).to_be_visible()
        expect(button(page, "Save calibration")).to_be_disabled()
        page.get_by_label("sd5", exact=True).check()
        button(page, "Save calibration").click()

        button(page, "Start…").click()
        expect(page.get_by_role("dialog")).to_contain_text("VL on the right leg")
        (saved,) = ok(site.api.get(f"/patients/{cpm.patient['id']}/cpm-calibrations"))["items"]
        assert (saved["method"], saved["driving_side"]) == ("sd5", "right")
