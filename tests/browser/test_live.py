"""The live screens. Rounds here last minutes, so a session moves on only when the test hurries it."""

import re
import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_screen, show
from tests.support.paced_station import PacedStation
from tests.support.server import ok
from tests.support.waiting import wait_for

MARKUP = "<img src=x onerror=alert(1)>"
ROUND_S = 240
LONG_ROUNDS = {"rounds": 3, "round_seconds": ROUND_S, "lift_s": 1, "hold_s": ROUND_S - 10, "lower_s": 1}

# The share of a chart's width in which VL's blue is painted.
BLUE_SHARE = """canvas => {
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const columns = new Set();
  for (let at = 0; at < data.length; at += 4) if (data[at + 2] - data[at] > 120) columns.add(at / 4 % width);
  return columns.size / width;
}"""


@pytest.fixture
def paced(site):
    with PacedStation(site, extra_channels=[("Hamstrings", "mV")]) as station:
        yield station


def start(site, station, **program):
    patient = site.patient(family_name=MARKUP)
    return site.start_session(
        station.id, patient["id"], program_id=site.program(**LONG_ROUNDS | program)["id"]
    )


def heading(page, name):
    return page.get_by_role("heading", name=name, exact=True)


def maxima(page, number):
    return page.get_by_role("region", name="Round maxima").locator("tbody tr").nth(number - 1)


def wait_for_rms_curve(page, share):
    canvas = page.get_by_role("img", name="Live chart of RMS").locator("canvas").element_handle()
    page.wait_for_function(f"canvas => ({BLUE_SHARE})(canvas) > {share}", arg=canvas, polling=200)


def test_a_session_is_paused_resumed_marked_redone_and_stopped(site, paced, page):
    session = start(site, paced)
    page.goto(f"/stations/{paced.id}")
    expect(heading(page, "Hold")).to_be_visible()
    expect(page.get_by_role("img", name="Live chart of Hamstrings")).to_be_visible()

    page.get_by_role("button", name="Pause").click()
    expect(heading(page, "Paused")).to_be_visible()
    page.get_by_role("button", name="Resume").click()
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    paced.hurry(ROUND_S + 4, "hold")
    expect(page.get_by_text("Round 2 of 3")).to_be_visible()
    expect(maxima(page, 1)).to_contain_text(re.compile(r"\d{3}"))

    page.get_by_role("button", name="Pain").click()
    page.get_by_label("Marker text").fill(MARKUP)
    page.keyboard.press("Enter")
    expect(page.get_by_role("list", name="Markers").get_by_role("listitem")).to_contain_text(["Pain", MARKUP])
    check_screen(page, "live")

    page.get_by_role("button", name="Redo round 1").click()
    expect(page.get_by_text("Round 1 of 3")).to_be_visible()
    expect(maxima(page, 1)).not_to_contain_text(re.compile(r"\d{3}"))
    page.get_by_role("button", name="Stop session").click()
    expect(heading(page, "Session stopped")).to_be_visible()
    page.get_by_role("button", name="Close").click()
    expect(page.get_by_text("No session")).to_be_visible()
    stored = site.ended(session["id"])
    assert (stored["status"], [marker["text"] for marker in stored["markers"]]) == (
        "stopped",
        ["Pain", MARKUP],
    )


def test_a_browser_that_joins_late_gets_the_curves_and_rounds_so_far(site, paced, page):
    session = start(site, paced)
    paced.hurry(ROUND_S + 20, "hold")
    wait_for(
        lambda: ok(site.api.get(f"/sessions/{session['id']}/curves?points=2"))["duration_s"] >= ROUND_S + 20
    )
    page.goto(f"/stations/{paced.id}")
    expect(maxima(page, 1)).to_contain_text(re.compile(r"\d{3}"))
    # The socket itself repeats only the last 10 s, a ninth of the chart.
    wait_for_rms_curve(page, share=0.75)


def test_stale_data_is_called_so_on_both_screens_until_samples_return(site, paced, visitor):
    start(site, paced, target={"kind": "microvolts", "value": 150})
    page, screen = visitor.page, visitor.context.new_page()
    page.goto(f"/stations/{paced.id}")
    screen.goto(f"/stations/{paced.id}/screen")
    expect(heading(screen, "Hold")).to_be_visible()
    expect(page.get_by_role("timer")).to_contain_text(re.compile(r"\d"))

    paced.silent = True
    expect(page.get_by_role("alert")).to_contain_text("No live signal.")
    expect(page.get_by_role("timer")).not_to_contain_text(re.compile(r"\d"))
    expect(screen.get_by_role("alert")).to_contain_text("The signal is lost.")
    check_screen(page, "live-stale")
    paced.silent = False
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(heading(screen, "Hold")).to_be_visible()


def test_the_patient_sees_the_cue_the_target_and_each_score_and_hears_the_cues(site, paced, page):
    page.add_init_script(
        "const start = OscillatorNode.prototype.start; window.tones = [];"
        "OscillatorNode.prototype.start = function (at) { tones.push(this.frequency.value); start.call(this, at); }"
    )
    page.goto(f"/stations/{paced.id}/screen")
    expect(heading(page, "Welcome")).to_be_visible()
    page.get_by_role("button", name="Turn sound on").click()
    page.wait_for_function("() => tones.length === 1")
    session = start(site, paced, rounds=2, target={"kind": "microvolts", "value": 150})
    expect(heading(page, f"Patient {MARKUP}")).to_be_visible()
    expect(page.locator("[data-reached]")).to_have_count(2)
    page.wait_for_function("() => tones.includes(784)")

    paced.hurry(ROUND_S, "hold")
    scores = page.get_by_role("list", name="Scores out of 100").locator("b")
    expect(scores.first).to_have_text(re.compile(r"\d+"))
    expect(heading(page, "Hold")).to_be_visible()
    check_screen(page, "patient-screen")
    paced.hurry(ROUND_S, "hold")
    expect(heading(page, "Well done")).to_be_visible()
    expect(scores).to_have_text(
        [str(each["score"]) for each in site.ended(session["id"])["result"]["rounds"]]
    )
    check_screen(page, "patient-screen-done")


def test_a_failed_signal_check_says_what_to_do_and_the_session_records_that_it_went_on(site, paced, page):
    patient = site.patient(affected_side="left")
    paced.hum_mv = 0.2
    page.goto(f"/start?patient={patient['id']}&station={paced.id}")
    expect(page.get_by_role("img", name="Live chart of VM raw")).to_be_visible()
    page.get_by_role("button", name="Start session").click()
    electrodes = page.get_by_role("list", name="Electrodes").get_by_role("listitem")
    expect(electrodes).to_have_text(["VLGood", "VMNot good: mains hum"])
    expect(page.get_by_text("Press the VM and reference electrodes down")).to_be_visible()
    check_screen(page, "set-up-hum")
    assert not ok(site.api.get("/sessions", params={"patient_id": patient["id"]}))["items"]

    page.get_by_role("button", name="Start anyway").click()
    expect(page.get_by_role("button", name="Stop session")).to_be_visible()
    expect(page.get_by_text("VM picks up 50 Hz mains hum")).to_be_visible()
    [session] = ok(site.api.get("/sessions", params={"patient_id": patient["id"]}))["items"]
    assert ok(site.api.get(f"/sessions/{session['id']}"))["signal_check"]["good"] is False


def test_the_overview_follows_each_station_as_it_changes(site, page):
    page.goto("/")
    card = page.locator("section", has=page.get_by_role("link", name=f"Bay {MARKUP}", exact=True))
    with PacedStation(site, f"Bay {MARKUP}") as station:
        expect(card).to_contain_text("Signal good")
        start(site, station)
        expect(card).to_contain_text(re.compile(f"In session.*{re.escape(MARKUP)}.*Left knee.*Round 1 of 3"))
        check_screen(page, "overview")
    expect(card).to_contain_text(re.compile("Offline.*Its bridge is not connected"))


def test_a_tab_that_was_frozen_shows_the_present_on_its_return(site, paced, visitor):
    start(site, paced)
    page = visitor.page
    page.goto(f"/stations/{paced.id}")
    expect(page.get_by_text("Round 1 of 3")).to_be_visible()
    tab = visitor.context.new_cdp_session(page)
    tab.send("Page.setWebLifecycleState", {"state": "frozen"})
    paced.hurry(2 * ROUND_S + 5, "hold")
    wait_for(lambda: len(ok(site.api.get(f"/stations/{paced.id}"))["session"]["rounds"]) == 2)
    tab.send("Page.setWebLifecycleState", {"state": "active"})
    expect(page.get_by_text("Round 3 of 3")).to_be_visible()
    expect(page.get_by_role("alert")).to_have_count(0)
    wait_for_rms_curve(page, share=0.75)


def test_trouble_with_the_database_or_the_server_is_shown_and_clears_by_itself(own_site, dashboard, visit):
    site = own_site(static_dir=dashboard)
    station, visitor = site.simulated_station(), visit(site)
    visitor.expects("ERR_CONNECTION", "ERR_EMPTY_RESPONSE", "WebSocket connection", "status of 503")
    page = visitor.page
    start(site, station)
    page.goto(f"/stations/{station.id}")
    expect(page.get_by_label("Notes")).to_be_visible()

    with closing(sqlite3.connect(site.database_url.removeprefix("sqlite:///"), timeout=60)) as other_program:
        other_program.execute("BEGIN EXCLUSIVE")
        expect(page.get_by_role("alert").filter(has_text="Not being saved.")).to_be_visible()
    expect(page.get_by_text("Not being saved.")).to_have_count(0)

    site.stop()
    expect(page.get_by_text("No connection to the server.")).to_be_visible()
    page.get_by_label("Notes").fill("Written offline")
    expect(page.get_by_text("Not saved yet.")).to_be_visible()
    site.start()
    expect(page.get_by_text("Saved", exact=True)).to_be_visible()
    expect(page.get_by_role("alert")).to_have_count(0)
    assert ok(site.api.get("/sessions"))["items"][0]["notes"] == "Written offline"


def test_on_a_phone_the_navigation_unfolds_and_the_chosen_theme_stays(page):
    page.goto("/")
    show(page, width=390)
    page.get_by_role("button", name="More").click()
    page.get_by_role("button", name="Dark").click()
    page.reload()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(page.get_by_role("link", name="Clinic", exact=True)).to_be_visible()
    expect(page.get_by_role("button", name="Sign out")).to_be_hidden()


def test_an_unknown_station_says_so(visitor, page):
    visitor.expects("status of 404", "WebSocket connection")
    page.goto("/stations/none")
    expect(heading(page, "Not found")).to_be_visible()
