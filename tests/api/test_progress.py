"""Progress, goals, patients' links and the PDFs, through the server."""

import io
import json
from datetime import timedelta
from urllib.parse import unquote, urlsplit

import pytest
import segno
from pypdf import PdfReader
from sqlalchemy import select

from app.storage import credentials, patients
from app.storage.tables.audit import AuditRow
from tests.reports.history import add_session
from tests.support.server import ok, refusal

GOAL = {"measure": "load_kg", "side": "left", "value": 4, "by": None}


def with_sessions(site, count, **fields):
    patient = site.patient(**fields)
    with site.database.transaction() as db:
        row = patients.get(db, patient["id"])
        ids = [add_session(db, row, day, load_kg=day + 1, notes="PRIVATE").id for day in range(count)]
    return f"/patients/{patient['id']}", ids


def new_link(site, path, **body):
    link = ok(site.api.post(f"{path}/links", json=body))
    return link, site.client(token=urlsplit(link["url"]).fragment)


@pytest.mark.parametrize("site", ["postgresql"], indirect=True)  # once is enough: it starts two workers
def test_a_live_session_shows_in_the_progress_and_prints(site):
    patient = site.patient(family_name="Példa")
    session = site.finished_session(patient["id"], program_id=site.program(round_seconds=4)["id"])
    page = ok(site.api.get(f"/patients/{patient['id']}/progress"))
    (item,), result = page["items"], session["result"]
    assert (item["session_id"], item["status"], page["next"]) == (session["id"], "completed", None)
    assert (item["unit"], item["delta_rms_sum"]) == (result["unit"], result["delta_rms_sum"])
    assert item["vl_rms_max"] == max(each["vl_rms_max"] for each in result["rounds"])

    for path in (f"/sessions/{session['id']}/report.pdf", f"/patients/{patient['id']}/progress.pdf"):
        answer = site.api.get(path)
        assert answer.headers["content-type"] == "application/pdf"
        assert "Példa" in PdfReader(io.BytesIO(answer.content)).pages[0].extract_text()


def test_the_items_are_paged_and_the_series_cover_all_pages(site):
    path, ids = with_sessions(site, 4)
    first = ok(site.api.get(f"{path}/progress", params={"limit": 2}))
    last = ok(site.api.get(f"{path}/progress", params={"limit": 2, "cursor": first["next"]}))
    assert [item["session_id"] for item in first["items"] + last["items"]] == ids
    assert (last["next"], first["series"][0]["sessions"]) == (None, 4)
    assert "cursor" in refusal(site.api.get(f"{path}/progress", params={"cursor": "other"}), 422)


def test_goals_are_kept_measured_and_audited(site):
    path, _ = with_sessions(site, 2)
    assert ok(site.api.get(f"{path}/goals"))["targets"] == []
    for _ in range(2):
        ok(site.api.put(f"{path}/goals", json={"targets": [GOAL], "days_per_week": 3}))
    assert "Someone else" in refusal(site.api.put(f"{path}/goals", params={"version": 1}, json={}), 409)
    assert ok(site.api.get(f"{path}/goals"))["targets"] == [GOAL]
    progress = ok(site.api.get(f"{path}/progress"))
    assert (progress["goals"][0]["percent"], progress["adherence"]["days_per_week"]) == (
        pytest.approx(100 / 3),
        3,
    )
    with site.database.transaction() as db:
        changes = select(AuditRow.what).filter_by(patient_id=path.split("/")[-1], action="update")
        assert db.scalars(changes).all() == ["patient: goals"]


@pytest.mark.parametrize(
    ("goals", "words"),
    [
        ({"targets": [GOAL | {"measure": "pain", "value": 11}]}, "10 at most"),
        ({"targets": [GOAL] * 41}, "40"),
        ({"days_per_week": 8}, "days_per_week"),
        ({"plan_from": "2025-02-02", "plan_until": "2025-02-01"}, "must not end before"),
        ({"plan_from": "0001-01-01"}, "plan_from"),
    ],
)
def test_a_goal_that_makes_no_sense_is_refused_in_words(site, goals, words):
    assert words in refusal(site.api.put(f"/patients/{site.patient()['id']}/goals", json=goals), 422)


@pytest.mark.parametrize("path", ["progress", "progress.pdf", "goals", "links"])
def test_an_unknown_patient_is_not_found(site, path):
    assert "no patient" in refusal(site.api.get(f"/patients/nobody/{path}"), 404)


def test_a_link_shows_its_own_patient_and_nothing_else_of_the_record(site):
    with_sessions(site, 1, given_name="Other")
    private = dict.fromkeys(("family_name", "diagnosis", "notes"), "PRIVATE")
    path, ids = with_sessions(site, 3, given_name="Pat", birth_date="1950-06-07", **private)
    ok(site.api.patch(f"/sessions/{ids[2]}", json={"excluded_reason": "PRIVATE"}))
    _, phone = new_link(site, path)

    plain = ok(phone.get("/my/progress"))
    assert (plain["given_name"], plain["sessions"]) == ("Pat", 2)
    loads = next(chart for chart in plain["charts"] if chart["measure"] == "load_kg")
    assert [reading["value"] for reading in loads["readings"]] == [1, 2]
    for hidden in ("PRIVATE", "1950-06", "T-", "Amplifier", path.split("/")[-1], *ids):
        assert hidden not in json.dumps(plain)
    for closed in (path, f"{path}/progress", f"{path}/links", f"/sessions/{ids[0]}/report.pdf", "/patients"):
        refusal(phone.get(closed), 403)


def test_the_secret_is_in_the_fragment_and_the_qr_code_and_is_never_shown_again(site):
    path, _ = with_sessions(site, 0)
    link, _ = new_link(site, path, days=7)
    assert link["url"].startswith(f"{site.url}/my#")
    assert "VASTUS_PUBLIC_URL" in link["warning"]
    drawn = unquote(link["qr_code"])
    assert drawn.startswith("data:image/svg+xml")
    outline = segno.make_qr(link["url"], error="m").svg_inline().split(' d="')[1].split('"')[0]
    assert outline in drawn
    (listed,) = ok(site.api.get(f"{path}/links"))["items"]
    assert listed == {name: link[name] for name in ("id", "created_at", "expires_at")}


def test_a_link_ends_when_it_is_revoked_or_expires_or_the_patient_is_archived(site):
    path, _ = with_sessions(site, 0)
    (revoked, first), (_, second) = new_link(site, path), new_link(site, path)
    ok(first.get("/my/progress"))
    refusal(site.api.delete(f"/patients/{site.patient()['id']}/links/{revoked['id']}"), 404)
    ok(site.api.delete(f"{path}/links/{revoked['id']}"))
    refusal(first.get("/my/progress"), 401)
    ok(second.get("/my/progress"))

    with site.database.transaction() as db:
        past = timedelta(seconds=-1)
        _, expired = credentials.issue(
            db, "patient_link", "patient", "link", past, patient_id=path.split("/")[-1]
        )
    refusal(site.client(token=expired).get("/my/progress"), 401)
    assert len(ok(site.api.get(f"{path}/links"))["items"]) == 1

    ok(site.api.patch(path, json={"version": 1, "archived": True}))
    assert "therapist" in refusal(second.get("/my/progress"), 401)
    refusal(site.api.post(f"{path}/links"), 409)


def test_only_staff_give_out_links_and_for_a_year_at_most(site):
    path, _ = with_sessions(site, 0)
    refusal(site.client("integration").post(f"{path}/links"), 403)
    assert "365" in refusal(site.api.post(f"{path}/links", json={"days": 366}), 422)
    refusal(site.api.get("/my/progress"), 403)
