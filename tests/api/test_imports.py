import asyncio
import http.client
import io
import json
import os
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import numpy as np
import openpyxl
import pytest

from app.api.imports import MAX_UPLOAD_BYTES
from app.importing import preparation
from tests.support.server import ok, refusal
from tests.support.shared import shared
from tests.support.waiting import wait_for

LVM = "layouts/decimal_comma.lvm"
WHEN = "2024-03-05T09:00:00Z"


def files(*names):
    return [("files", (name.split("/")[-1], shared(f"recordings/{name}").read_bytes())) for name in names]


def imported(site, patient, *names, **fields):
    return site.api.post(
        "/imports", files=files(*names), data={"patient_id": patient["id"], "side": "left"} | fields
    )


def history(site, patient):
    return ok(site.api.get(f"/patients/{patient['id']}/progress"))["items"]


def test_a_preview_shows_the_channels_and_asks_for_what_is_unclear(site):
    upload = files("knee/5Nsen.txt")
    unclear = ok(site.api.post("/imports/preview", files=upload))["preview"]
    assert [channel["name"] for channel in unclear["file"]["channels"]] == ["RF", "BF", "VM", "ST", "FX"]
    assert (len(unclear["outlines"][0]), unclear["result"]) == (160, None)
    assert "--vl" in unclear["problem"]

    clear = ok(site.api.post("/imports/preview", files=upload, data={"vl": "#1"}))["preview"]
    assert (clear["vl"], clear["vm"], clear["angle"], clear["problem"]) == (1, 3, 5, None)
    assert clear["result"]["delta_rms_sum"] == pytest.approx(62.70133145)


def test_an_import_joins_the_history_with_the_result_of_analyze(site):
    patient = site.patient()
    expected = json.loads(shared("recordings/expected.json").read_text())[1]

    response = imported(site, patient, LVM, rounds=2, round_seconds=1.5, started_at=WHEN, load_kg=2)

    session = ok(response)
    assert (response.status_code, session["status"], session["origin"]) == (201, "completed", "import")
    assert (session["started_at"], session["ended_at"]) == (WHEN, "2024-03-05T09:00:03Z")
    assert session["result"]["delta_rms_sum"] == pytest.approx(expected["delta_rms_sum"], rel=1e-9)
    assert [(item["session_id"], item["load_kg"]) for item in history(site, patient)] == [(session["id"], 2)]
    stored = np.loadtxt(
        io.StringIO(site.api.get(f"/sessions/{session['id']}/signal.csv").text), delimiter=",", skiprows=1
    )
    walk = np.loadtxt(shared("recordings/knee/walk_vl_vm.csv"), delimiter=",", skiprows=1, usecols=(6, 5))
    np.testing.assert_array_equal(stored[:, 1:], walk[:3000])


def test_the_same_file_makes_one_session_even_at_the_same_moment_or_under_another_name(site):
    patient = site.patient()
    with ThreadPoolExecutor(4) as threads:
        answers = list(threads.map(lambda _: imported(site, patient, LVM), range(4)))
    renamed = [("files", ("../copy", files(LVM)[0][1][1]))]
    answers.append(
        site.api.post("/imports", files=renamed, data={"patient_id": patient["id"], "side": "right"})
    )

    assert sorted(answer.status_code for answer in answers) == [200, 200, 200, 200, 201]
    assert {ok(answer)["id"] for answer in answers} == {item["session_id"] for item in history(site, patient)}
    earlier = ok(site.api.post("/imports/preview", files=renamed))["imported_as"]
    assert patient["id"] in [each["patient_id"] for each in earlier]


def test_each_leg_of_one_file_makes_a_session(site):
    patient = site.patient()
    for side in ("left", "right"):
        ok(imported(site, patient, "knee/hum_and_clipping.csv", side=side, rate_hz=1000, started_at=WHEN))
    assert sorted(item["side"] for item in history(site, patient)) == ["left", "right"]


def test_an_excluded_import_can_be_corrected_but_is_not_repeated(site):
    patient = site.patient()
    wrong = ok(imported(site, patient, LVM))
    ok(site.api.patch(f"/sessions/{wrong['id']}", json={"excluded_reason": "Wrong side"}))
    assert imported(site, patient, LVM).status_code == 200
    assert [imported(site, patient, LVM, side="right").status_code for _ in range(2)] == [201, 200]


def test_a_file_for_each_channel(site):
    names = ("layouts/noraxon_signal_VM.csv", "layouts/noraxon_signal_VL.csv")
    session = ok(imported(site, site.patient(), *names, rounds=2, round_seconds=1.5, started_at=WHEN))
    assert session["result"]["rounds"][0]["vl_rms_max"] == pytest.approx(30.81883988)


@pytest.mark.parametrize(
    ("name", "fields", "cause"),
    [
        ("README.md", {}, "Cannot read README.md"),
        ("knee/walk_vl_vm.csv", {}, "when it was recorded"),
        (LVM, {"started_at": "2199-01-01T00:00:00Z"}, "and today"),
        (LVM, {"vl": "Biceps"}, "not a channel"),
        (LVM, {"rounds": 500, "round_seconds": 3600}, "2 hours"),
    ],
)
def test_a_refused_import_leaves_nothing(site, name, fields, cause):
    patient = site.patient()
    assert cause in refusal(imported(site, patient, name, **fields), 422)
    assert history(site, patient) == []


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(site):
    connection = http.client.HTTPConnection(urlsplit(site.url).netloc, timeout=60)
    headers = {"Content-Length": MAX_UPLOAD_BYTES + 1, "Content-Type": "multipart/form-data; boundary=x"}
    connection.request(
        "POST", "/api/v1/imports", headers=headers | {"Authorization": site.api.headers["Authorization"]}
    )
    with connection.getresponse() as response:
        assert (response.status, "256 MiB" in response.read().decode()) == (413, True)
    connection.close()


def test_a_live_session_runs_to_its_end_while_imports_hold_every_worker(plain_site, tmp_path, monkeypatch):
    site, bulk = plain_site, plain_site.server.clinic.bulk
    monkeypatch.setattr(preparation, "read_recording", None)  # so the server's own process can read no file
    os.mkfifo(endless := tmp_path / "endless")

    async def hold_both_workers():
        return await asyncio.gather(*(bulk.run(read_when_begun, endless, number) for number in range(2)))

    with ThreadPoolExecutor() as threads:
        with endless.open("rb+", buffering=0):  # whoever reads it waits until this is closed
            readers = threads.submit(asyncio.run, hold_both_workers())
            wait_for(lambda: len(list(tmp_path.glob("begun-*"))) == 2, 120)
            importing = threads.submit(imported, site, site.patient(), LVM, started_at=WHEN)
            assert site.finished_session()["status"] == "completed"
            assert not importing.done()
        assert readers.result() == [b"", b""]
        assert importing.result().status_code == 201


def read_when_begun(path, number):
    with path.open("rb") as file:
        path.with_name(f"begun-{number}").touch()
        return file.read()


def test_a_patient_list_has_a_dry_run_and_can_be_sent_twice(site):
    text = "Record number;Surname;First name;DOB;Ward\nL-1;Müller;Ana;25.03.1961;B\nL-2;王;芳;;C\n"

    def send(**fields):
        return ok(
            site.api.post("/imports/patients", files={"file": ("list.csv", text.encode())}, data=fields)
        )

    dry = send(dry_run=True)
    assert (dry["saved"], dry["unused_columns"], dry["patients"][0]["birth_date"]) == (
        False,
        ["Ward"],
        "1961-03-25",
    )
    assert ok(site.api.get("/patients", params={"mrn": "L-1"}))["items"] == []
    assert [[each["outcome"] for each in send()["patients"]] for _ in range(2)] == [
        ["new", "new"],
        ["known", "known"],
    ]
    (found,) = ok(site.api.get("/patients", params={"q": "muller"}))["items"]
    assert (
        ok(site.api.patch(f"/patients/{found['id']}", json={"version": found["version"], "sex": "female"}))[
            "mrn"
        ]
        == "L-1"
    )


def test_one_bad_row_keeps_the_whole_list_out(site):
    holder, workbook, file = site.patient(), openpyxl.Workbook(), io.BytesIO()
    rows = [
        ["mrn", "name", "weight"],
        [7001, "Doe, Jo", 70],
        [7002, "Jo Doe"],
        [7001, "Roe, Al"],
        [7003, "Poe", -1],
    ]
    for row in [*rows, [holder["mrn"], "Other, Person"]]:
        workbook.active.append(row)
    workbook.save(file)

    report = ok(site.api.post("/imports/patients", files={"file": ("list.xlsx", file.getvalue())}))

    causes = ["", "Family, Given", "Row 2", "weight_kg", "another name"]
    assert all(
        cause in (each["problem"] or "") for cause, each in zip(causes, report["patients"], strict=True)
    )
    assert (report["saved"], ok(site.api.get("/patients", params={"mrn": "7001"}))["items"]) == (False, [])
