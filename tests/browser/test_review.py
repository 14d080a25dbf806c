"""A stored session: its figures and charts, and the ways to correct it."""

import csv
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_screen, fill_by_keyboard, tab_to
from tests.support.server import ok
from tests.support.waiting import wait_for

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def program_id(site):
    return site.program(rounds=3, round_seconds=6)["id"]


def microvolts(millivolts):
    return f"{1000 * millivolts:.0f} µV"


def fail_the_signal_check(site, station):
    station.wake()
    with ThreadPoolExecutor() as pool:
        check = pool.submit(site.api.post, f"/stations/{station.id}/signal-check")

        def heard_enough():
            station.send(bytes(500 * station.layout.row_bytes))
            return check.done()

        wait_for(heard_enough)
    assert not ok(check.result())["good"]


def column(page, table, heading):
    region = page.get_by_role("region", name=table)
    expect(region.get_by_role("columnheader", name=heading, exact=True)).to_be_visible()
    place = region.get_by_role("columnheader").all_inner_texts().index(heading) + 1
    return region.locator(f"td:nth-child({place})")


def test_the_review_shows_the_stored_measures_and_zooms_down_to_single_samples(site, program_id, page):
    patient = site.patient(family_name=MARKUP, affected_side="left")
    site.finished_session(patient["id"], program_id=site.program(purpose="reference", round_seconds=6)["id"])
    other = site.finished_session(patient["id"], "right", program_id=program_id)
    session = site.finished_session(patient["id"], program_id=program_id)
    result = session["result"]
    page.goto(f"/sessions/{session['id']}")
    expect(page.get_by_role("list", name="Summary").get_by_role("listitem")).to_have_text(result["summary"])
    expect(
        page.get_by_text(f"{result['vm']['percent_of_reference']:.0f}% of reference").first
    ).to_be_visible()
    expect(column(page, "Table of rounds", "VM max")).to_have_text(
        [microvolts(each["vm_rms_max"]) for each in result["rounds"]]
    )
    expect(page.get_by_role("img", name=re.compile("^Chart of"))).to_have_count(7)
    check_screen(page, "review")
    page.get_by_role("tab", name="Repetitions").click()
    expect(column(page, "Table of repetitions", "VM delay (experimental)")).to_have_count(3)
    page.keyboard.press("ArrowRight")
    expect(column(page, "Fatigue and onsets by round", "VL median")).to_have_text(
        [f"{each['vl']['median_frequency_hz']:.1f} Hz" for each in result["rounds"]]
    )
    page.get_by_role("button", name="Show round 2").click()
    expect(page.get_by_text("6.0 to 12.0 s")).to_be_visible()
    expect(page.get_by_role("img", name="Chart of RMS")).to_be_in_viewport()
    page.get_by_role("tab", name="Statistics").click()
    expect(column(page, "Statistics", "SD").first).to_have_text(
        f"{1000 * result['vl']['statistics']['sd']:.1f} µV"
    )

    page.get_by_role("button", name="Later").focus()
    tab_to(page, page.get_by_role("button", name="Zoom in"))
    for _ in range(6):
        page.keyboard.press("Enter")
    expect(page.get_by_text("8.990 to 9.010 s, every sample")).to_be_visible()
    raw = page.get_by_role("figure").filter(has_text="Raw VL")
    raw.locator(".u-over").hover()
    expect(raw).to_contain_text("9.000 s")
    read_out = raw.locator("b").inner_text()
    page.get_by_role("button", name="Download").click()
    with page.expect_download() as signal:
        page.get_by_role("button", name="Raw signal").click()
    sample = list(csv.DictReader(signal.value.path().read_text().splitlines()))[8999]
    assert float(read_out.replace("−", "-")) == pytest.approx(1000 * float(sample["VL"]), abs=0.5)
    page.keyboard.press("Escape")

    page.get_by_role("button", name="Show all").click()
    page.get_by_role("button", name="Compare").click()
    page.get_by_role("dialog").get_by_role("radio", name="Right knee").click()
    page.keyboard.press("Enter")
    expect(column(page, "Comparison", "VL")).to_have_text(
        [microvolts(each["result"]["vl"]["peak_mean"]) for each in (session, other)]
    )
    expect(page.get_by_role("figure").first).to_contain_text("VL, other")
    expect(page.get_by_text("The left leg as a share of the other")).to_be_visible()


def test_a_faulty_session_is_annotated_analysed_again_excluded_and_moved(site, program_id, page):
    station, rightful = site.scripted_station(), site.patient(family_name="Rightful")
    fail_the_signal_check(site, station)
    station.wake()
    started = site.start_session(station.id, program_id=program_id)
    station.send(bytes(6000 * station.layout.row_bytes))
    station.perform(started["program"])
    session = site.ended(started["id"])
    flat = next(warning for warning in session["result"]["warnings"] if warning["code"] == "flat")
    page.goto(f"/sessions/{session['id']}")
    expect(page.get_by_text(flat["message"], exact=True)).to_be_visible()
    expect(page.get_by_text("in spite of a failed signal check")).to_be_visible()
    expect(column(page, "Table of rounds", "Signal").first).to_contain_text("Not trusted no signal")

    def answer(button, *texts):
        page.get_by_role("button", name=button).click()
        fill_by_keyboard(page, *texts)
        page.keyboard.press("Enter")
        expect(page.get_by_role("dialog")).to_be_hidden()

    answer("Edit pain", "4", "2")
    answer("Add a marker", MARKUP, "7.5")
    expect(page.get_by_role("list", name="Markers")).to_contain_text(MARKUP)
    page.get_by_role("button", name="Analyse again").click()
    page.get_by_label("RMS window").fill("0.25")
    page.keyboard.press("Enter")
    expect(page.get_by_text("This is a further analysis.")).to_be_visible()
    [again] = ok(site.api.get(f"/sessions/{session['id']}/analyses"))["items"]
    assert again["result"]["window_samples"] == 250
    expect(column(page, "Table of rounds", "VL max").last).to_have_text(
        microvolts(again["result"]["rounds"][-1]["vl_rms_max"])
    )
    answer("Exclude", "The lead was out")
    expect(page.get_by_role("button", name="Include again")).to_be_visible()
    page.get_by_role("button", name="Move", exact=True).click()
    page.keyboard.type("rightf")
    page.get_by_role("radio", name="Rightful").check()
    page.get_by_role("radio", name="Right knee").check()
    check_screen(page, "move-session")
    page.keyboard.press("Enter")
    expect(page.get_by_role("region", name="Patient", exact=True)).to_contain_text("Rightful")

    now = site.ended(session["id"])
    assert (now["patient_id"], now["side"]) == (rightful["id"], "right")
    assert (now["pain_before"], now["pain_after"], now["excluded_reason"]) == (4, 2, "The lead was out")
    assert now["result"] == session["result"]


def test_a_session_that_does_not_exist_says_so(visitor, page):
    visitor.expects("status of 404")
    page.goto("/sessions/none")
    expect(page.get_by_role("alert")).to_contain_text("Not found")
