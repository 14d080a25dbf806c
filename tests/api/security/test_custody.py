"""Export, erasure and merging. What is checked is the whole database, not the list that the code goes by."""

import csv
import io
import json
import re
from datetime import date
from zipfile import ZipFile

import pytest
from pypdf import PdfReader

from app.errors import Conflict
from app.reports.handover.cohort import age_band
from app.storage.custody.belongings import BELONGINGS
from app.storage.custody.holding import require_at_rest
from app.storage.tables.base import Table
from tests.api.security.furnishing import change, furnish
from tests.api.security.visitors import trail
from tests.operations.rows import contents
from tests.support.cpm_station import CpmStation
from tests.support.server import ok, refusal
from tests.support.waiting import wait_for

OF_NO_PATIENT = {"programs", "stations", "station_owners", "users", "sso_users", "webhooks"}
WIDE, NARROW = ({"min_deg": 0, "max_deg": most, "max_speed_deg_per_min": 150} for most in (110, 60))


@pytest.fixture(scope="module")
def cpm(site):
    with CpmStation(site) as station:
        yield station


@pytest.fixture(scope="module")
def kept(site, cpm):
    """A patient whom no test changes."""
    return furnish(site, cpm)


def archive(site, path, **query):
    answer = site.api.get(path, params=query)
    assert answer.headers["content-type"] == "application/zip", answer.text
    wait_for(lambda: not list((site.folder / "exports").iterdir()), what="the archive's removal")
    with ZipFile(io.BytesIO(answer.content)) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def table(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def holding(site, *telltales):
    """The tables in which any of these is written."""
    return {
        name
        for name, rows in contents(site.database).items()
        if any(each in repr(rows) for each in telltales)
    }


def merge(site, patient, duplicate):
    return site.api.post(f"/patients/{patient}/merge", json={"duplicate_id": duplicate})


def erase(site, patient_id, mrn):
    return site.api.post(f"/patients/{patient_id}/erase", json={"mrn": mrn})


def test_every_table_is_either_a_patients_belonging_or_known_to_hold_nothing_of_one():
    handled = {each.table.__tablename__ for each in BELONGINGS}
    assert set(Table.metadata.tables) == handled | OF_NO_PATIENT | {"audit"}, "Add it to BELONGINGS."
    for name in OF_NO_PATIENT:
        columns = Table.metadata.tables[name].c
        assert not {key.column.table.name for column in columns for key in column.foreign_keys} & handled
        assert not set(columns.keys()) & {"patient_id", "session_id", "run_id", "recording_id"}


def test_the_export_has_every_record_and_sample_of_the_patient_and_nothing_of_another(site, cpm, kept):
    files = archive(site, f"/patients/{kept.id}/export.zip")
    records = {name[8:-5]: json.loads(text) for name, text in files.items() if name.startswith("records/")}
    assert all(records.values())
    assert holding(site, kept.id, kept.word) - records.keys() == {
        "audit",
        "patient_words",
        "fhir_terms",
        "order_identifiers",
    }
    assert {row["id"] for row in records["sessions"]} == {kept.session_id, kept.imported_id}
    (session,) = (row for row in records["sessions"] if row["id"] == kept.session_id)
    assert session["result"]["rounds"] == ok(site.api.get(f"/sessions/{kept.session_id}"))["result"]["rounds"]
    for kind, own in (
        ("sessions", kept.session_id),
        ("sessions", kept.imported_id),
        ("cpm-runs", kept.run_id),
    ):
        (signal,) = (text for name, text in files.items() if re.fullmatch(f"{kind}/.*{own}/signal.csv", name))
        assert signal == site.api.get(f"/{kind}/{own}/signal.csv").content
    (trace,) = (table(text) for name, text in files.items() if name.endswith("trace.csv"))
    assert 5 < max(float(point["angle_deg"]) for point in trace) < 13
    assert kept.word in PdfReader(io.BytesIO(files["progress.pdf"])).pages[0].extract_text()
    assert "export of everything" in [entry["what"] for entry in table(files["audit.csv"])]
    everything = b"".join(files.values())
    assert cpm.patient["id"].encode() not in everything
    assert b"secret_hash" not in everything


def test_the_cohort_has_the_figures_and_nothing_that_names_or_dates_anyone(site, kept):
    period = {"started_from": "2024-03-01", "started_before": "2024-04-01"}
    files, again = (archive(site, "/cohort.zip", **period) for _ in range(2))
    (patient,), (session,), (only_round,) = (
        table(files[f"{name}.csv"]) for name in ("patients", "sessions", "rounds")
    )
    assert (patient["age_years"], patient["weight_kg"], patient["sex"]) == ("70 to 74", "70 to 74", "female")
    assert (session["day"], session["side"], only_round["unit"]) == ("0", "right", "uV")
    assert session["days_since_surgery"] in ("5", "6")  # noon in UTC is the next day in Kiribati
    assert (float(only_round["vl_rms_max"]), float(only_round["vm_rms_max"])) == pytest.approx((200, 100))
    assert patient["patient"] == session["patient"] == only_round["patient"]
    assert patient["patient"].encode() not in b"".join(again.values())

    whole = archive(site, "/cohort.zip")
    assert table(whole["cpm_runs.csv"])[0]["flexion_deg"] == "12"
    assert all(
        None not in [*row, *row.values()] for name in whole if ".csv" in name for row in table(whole[name])
    )
    text = b"".join(whole.values()).decode()
    assert not re.search(rf"{kept.word}|Test|Pat\b|\d{{4}}-\d\d|\d\d:\d\d|\w{{8}}-\w{{4}}-", text)
    assert "Choose a longer one" in refusal(
        site.api.get("/cohort.zip", params={"started_before": "2000-01-01"}), 404
    )


@pytest.mark.parametrize(
    ("born", "band"),
    [
        ("1955-06-02", "65 to 69"),
        ("1955-06-01", "70 to 74"),
        ("1955", "70 to 74"),
        ("1921-03", "90 or more"),
        (None, None),
    ],
)
def test_an_age_is_given_in_bands_of_five_years_up_to_ninety(born, band):
    assert age_band(born, date(2025, 6, 1)) == band


def test_a_merge_moves_all_treatment_and_an_erasure_then_leaves_only_ids_on_the_trail(site, cpm, kept):
    api, before = site.api, contents(site.database)
    duplicate = furnish(site, cpm)
    survivor = site.patient(notes="Own note", weight_kg=80, family_name=f"{duplicate.word}son")
    grown = {name for name, rows in contents(site.database).items() if len(rows) > len(before[name])}
    assert grown >= {each.table.__tablename__ for each in BELONGINGS}, "furnish() should fill every table"

    merged = ok(merge(site, survivor["id"], duplicate.id))
    assert (merged["weight_kg"], merged["birth_date"]) == (80, "1951-07-19")
    assert merged["notes"] == f"Own note\n\n{duplicate.word}"
    assert ok(merge(site, survivor["id"], duplicate.id))["notes"] == merged["notes"]
    progress = ok(api.get(f"/patients/{survivor['id']}/progress"))
    assert (len(progress["items"]), len(progress["cpm_runs"])) == (2, 1)
    own_description = {"patients", "patient_words", "fhir_patients", "fhir_terms", "credentials", "audit"}
    for name, rows in contents(site.database).items():
        assert name in own_description or not [row for row in rows if duplicate.id in row], name
    refusal(site.client(token=duplicate.link).get("/my/progress"), 401)
    assert duplicate.word not in api.get("/stations").text + api.get(cpm.path).text

    assert survivor["id"] in refusal(erase(site, duplicate.id, duplicate.mrn), 409)
    assert "nothing was erased" in refusal(erase(site, survivor["id"], duplicate.mrn), 409)
    ok(erase(site, survivor["id"], survivor["mrn"]))
    assert holding(site, duplicate.word) == set()
    assert holding(site, duplicate.id, survivor["id"], duplicate.session_id, duplicate.run_id) == {"audit"}
    after = contents(site.database)
    for name in grown - {"audit", "programs", "webhooks"}:
        assert after[name] == before[name], name
    assert not [
        file for file in site.folder.glob("vastus.db*") if duplicate.word.encode() in file.read_bytes()
    ]
    entries = ok(api.get("/audit", params={"patient_id": duplicate.id}))["items"]
    assert "patient: erased" in [entry["what"] for entry in entries if entry["patient"] is None]


def test_a_duplicate_says_where_it_went_and_takes_no_more_changes(site):
    first, second, last = (site.patient()["id"] for _ in range(3))
    ok(merge(site, second, first))
    ok(merge(site, last, second))
    for each in (first, second):
        record = ok(site.api.get(f"/patients/{each}"))
        assert (record["archived"], record["merged_into"]) == (True, last)
        resource = ok(site.api.get(f"{site.url}/fhir/Patient/{each}"))
        assert resource["active"] is False
        assert resource["link"] == [{"other": {"reference": f"Patient/{last}"}, "type": "replaced-by"}]
    assert last in refusal(change(site, first, archived=False), 409)
    assert last in refusal(site.api.put(f"/patients/{first}/cpm-limits/left", json=WIDE), 409)
    for pair in ((first, last), (last, last), (site.patient()["id"], first)):
        refusal(merge(site, *pair), 409)
    assert first in {
        entry["patient_id"] for entry in ok(site.api.get("/audit", params={"patient_id": last}))["items"]
    }


@pytest.mark.parametrize(
    ("own", "duplicates", "held"),
    [
        ([WIDE], [NARROW], "refused"),
        ([NARROW], [WIDE], "refused"),
        ([WIDE, None], [WIDE], "refused"),
        ([WIDE], [WIDE, None], "refused"),
        ([NARROW], [WIDE, NARROW], 60),
        ([NARROW], [], 60),
        ([], [WIDE, NARROW], 60),
        ([NARROW, None], [WIDE, None], None),
    ],
)
def test_a_merge_never_widens_replaces_or_revives_a_prescription(site, own, duplicates, held):
    patient, duplicate = site.patient()["id"], site.patient()["id"]
    for record, history in ((patient, own), (duplicate, duplicates)):
        for limits in history:
            ok(
                site.api.request(
                    "PUT" if limits else "DELETE", f"/patients/{record}/cpm-limits/right", json=limits
                )
            )
    answer = merge(site, patient, duplicate)
    if held == "refused":
        assert "right knee differ" in refusal(answer, 409)
        assert not ok(site.api.get(f"/patients/{duplicate}"))["archived"]
        assert not [entry for entry in trail(site, patient_id=patient) if "merged" in entry.what]
    else:
        ok(answer)
        assert site.api.get(f"/patients/{patient}/cpm-limits/right").json().get("max_deg") == held


def test_nobody_is_erased_or_merged_in_a_session_a_run_or_a_calibration(site, cpm):
    own, other = cpm.patient, site.patient()["id"]

    def assert_refused(words):
        for answer in (
            erase(site, own["id"], own["mrn"]),
            merge(site, own["id"], other),
            merge(site, other, own["id"]),
        ):
            assert words in refusal(answer, 409)

    session = site.start_session(cpm.id, own["id"])
    assert_refused("session under way")
    ok(site.api.post(f"/sessions/{session['id']}/stop"))
    ok(cpm.post("calibration", **cpm.leg, mode="emg_target", channel="VL"))
    assert_refused("at the CPM machine")
    ok(site.api.delete(f"{cpm.path}/calibration"))
    run_id = cpm.start()
    assert_refused("at the CPM machine")
    with site.database.transaction() as db, pytest.raises(Conflict, match="CPM run under way"):
        require_at_rest(db, [own["id"]])  # all that another server goes by
    ok(cpm.post("stop"))
    cpm.ended(run_id)
