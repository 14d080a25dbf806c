from datetime import UTC, datetime

import pytest
from sqlalchemy import update

from app.fhir import search
from app.storage.tables.sessions import SessionRow
from tests.support.fhir import Hospital, new_patient, outcome, resources
from tests.support.server import ok

TIMES = {  # started and ended, in March 2025 and in UTC
    "first": ((1, 9, 30), (1, 9, 45)),
    "overnight": ((1, 23, 50), (2, 0, 10)),
    "last": ((31, 12, 0), (31, 12, 5)),
}


@pytest.fixture(scope="module")
def history(site):
    """A patient, and the ids of the sessions in `TIMES`. Another patient has one too."""
    patient, program_id = site.patient(), site.program(rounds=1)["id"]
    ids = {name: site.finished_session(patient["id"], program_id=program_id)["id"] for name in TIMES}
    site.finished_session(program_id=program_id)
    with site.database.transaction() as db:
        for name, times in TIMES.items():
            started_at, ended_at = (datetime(2025, 3, *each, tzinfo=UTC) for each in times)
            db.execute(
                update(SessionRow).filter_by(id=ids[name]).values(started_at=started_at, ended_at=ended_at)
            )
    return patient, ids


def test_a_date_is_the_range_that_its_precision_gives(hospital, history):
    patient, ids = history
    expected = {
        "2025": "first overnight last",
        "2025-03": "first overnight last",
        "2025-02": "",
        "2025-03-01": "first",
        "ne2025-03-01": "overnight last",
        "gt2025-03-01": "overnight last",
        "sa2025-03-01": "last",
        "ge2025-03-02": "overnight last",
        "lt2025-03-02": "first overnight",
        "eb2025-03-02": "first",
        "le2025-03-01T09:30:00Z": "first",
        "lt2025-03-01T09:30:00Z": "",
        "lt2025-03-01T16:31+07:00": "first",
        "ge0001-01-01&date=le9999-12-31": "first overnight last",
        "ge2025-03-02&date=lt2025-03-31": "overnight",
        "2025-03-01,2025-03-31": "first last",
    }
    names = {session_id: name for name, session_id in ids.items()}
    for date, found in expected.items():
        matches = hospital.ids(f"Procedure?patient={patient['id']}&_sort=date&date={date}")
        assert " ".join(names[each] for each in matches) == found, date


def test_a_patient_is_named_by_id_reference_address_or_identifier(hospital, history):
    patient, ids = history
    own = patient["id"]
    for named in (
        f"patient={own}",
        f"subject=Patient/{own}",
        f"patient={hospital.base}/Patient/{own}",
        f"subject:Patient={own}",
        f"patient.identifier={patient['mrn']}",
    ):
        assert hospital.ids(f"DiagnosticReport?{named}") == list(ids.values())[::-1]
    for other in (f"Device/{own}", "nobody", f"urn:elsewhere/Patient/{own}"):
        bundle = hospital.read(f"DiagnosticReport?patient={other}")
        assert (bundle["total"], "entry" in bundle) == (0, False)


def test_tokens_match_by_code_and_system_with_or_and_and(hospital, history):
    def count(query):
        return hospital.read(f"Observation?patient={history[0]['id']}&{query}&_count=0")["total"]

    assert count("code=vl-peak") == count("code=urn:vastus:codes|vl-peak") == 3
    assert count("code=vl-peak,vm-peak") == count("code=http://loinc.org|") == 6
    assert count("code=41343-5&code=flexion") == 3
    assert count("code=41347-6") == count("code=|vl-peak") == count("code=vl-peak&code=vm-peak") == 0
    assert count("status=final") == count("category=therapy") > count("status=preliminary") == 0


@pytest.mark.parametrize("sort", ["date", "-date", "_id", "-_lastUpdated,date"])
def test_pages_of_any_size_give_each_match_once_in_the_same_order(hospital, history, sort):
    address = f"Observation?patient={history[0]['id']}&_sort={sort}"
    [whole] = hospital.pages(f"{address}&_count=1000")
    pages = list(hospital.pages(f"{address}&_count=4"))
    assert [each for page in pages for each in resources(page)] == resources(whole)
    assert {page["total"] for page in pages} == {len(resources(whole))}
    assert len(pages) > 5
    if "," not in sort:
        keys = [each["id"][:36] if sort == "_id" else each["effectiveDateTime"] for each in resources(whole)]
        assert keys == sorted(keys, reverse=sort[0] == "-")


def test_a_record_that_arrives_between_pages_does_not_shift_them(hospital):
    def add(name):
        return hospital.create(new_patient(name=[{"family": f"Paged {name}"}]))["id"]

    ids = [add(name) for name in "BCD"]
    pages = hospital.pages("Patient?family=paged&_count=2")
    first = next(pages)
    add("A")
    assert [each["id"] for page in (first, *pages) for each in resources(page)] == ids


def test_last_updated_finds_what_changed_after_the_time_that_was_read(site, hospital, history):
    session_id = history[1]["first"]
    read_at = hospital.read(f"Procedure/{session_id}")["meta"]["lastUpdated"]
    address = f"Procedure?_id={session_id}&_lastUpdated=gt{read_at}"
    assert not hospital.ids(address)
    ok(site.api.patch(f"/sessions/{session_id}", json={"notes": "Tired today."}))
    assert {"text": "Tired today."} in hospital.find(address)[0]["note"]


def test_a_search_by_post_takes_its_form_and_its_address_together(hospital, history):
    patient, ids = history
    bundle = ok(hospital.http.post("Procedure/_search?date=2025-03-31", data={"patient": patient["id"]}))
    assert [each["id"] for each in resources(bundle)] == [ids["last"]]


@pytest.mark.usefixtures("history")
def test_a_large_total_is_counted_only_when_it_is_asked_for(hospital, monkeypatch):
    monkeypatch.setattr(search, "MAX_COUNTED", 5)
    assert "total" not in hospital.read("Observation?_count=1")
    assert hospital.read("Observation?_count=1&_total=accurate")["total"] == len(hospital.ids("Observation"))


def test_a_search_that_is_not_understood_is_refused_and_never_widened(hospital):
    for query, named in {
        "patinet=1": "no search parameter `patinet`",
        "patient=": "from 1 to",
        "patient:missing=true": "is not served",
        "_include=Observation:patient": "_include",
        "date=yesterday": "prefix",
        "date=2025-02-30": "A date is written",
        "code=a|b|c": "A token is written",
        "_count=-1": "whole number",
        "_sort=value": "can be sorted by",
        "code=" + ",".join("x" * 201): "200 values",
    }.items():
        assert named in outcome(hospital.http.get(f"Observation?{query}"), 400)
    assert "cursor" in outcome(hospital.http.get("Observation?_cursor=x"), 422)
    assert "NUL" in outcome(hospital.http.post("Patient/_search", data={"name": "\0"}), 400)


def test_every_refusal_under_fhir_is_an_operation_outcome(site, hospital):
    http, nobody = hospital.http, Hospital(site, role=None).http
    assert nobody.get("Patient").headers["www-authenticate"] == "Bearer"
    for response, status in (
        (nobody.get("Patient"), 401),
        (nobody.get("Nothing"), 401),
        (Hospital(site, "station").http.get("Patient"), 403),
        (http.get("AuditEvent"), 403),
        (http.get("metadata", headers={"Host": "elsewhere.example"}), 400),
        (http.get("Patient/absent"), 404),
        (http.get("Observation/absent.vl-peak"), 404),
        (http.get("Encounter", headers={"Accept": "text/html"}), 404),
        (http.post(hospital.base, json={}), 404),
        (http.delete("Patient/1"), 405),
        (http.post("Observation", json={}), 405),
        (http.get("Patient?_format=xml"), 406),
        (http.post("Patient", content=b"{"), 400),
        (http.post("Patient", content=b"<Patient/>", headers={"Content-Type": "application/fhir+xml"}), 415),
        (http.post("Patient/_search", data={"name": "x" * 40_000}), 413),
        (http.post("Patient", json=new_patient(birthDate="1066")), 422),
    ):
        assert outcome(response, status)


@pytest.mark.usefixtures("history")
def test_metadata_is_public_and_says_exactly_what_is_served(site):
    admin = Hospital(site, "admin")
    declared = {
        each["type"]: each for each in Hospital(site, role=None).read("metadata")["rest"][0]["resource"]
    }
    interactions = {
        ("get", ""): "search-type",
        ("post", "/_search"): "search-type",
        ("post", ""): "create",
        ("put", ""): "update",
        ("get", "/{resource_id}"): "read",
        ("put", "/{resource_id}"): "update",
        ("get", "/{resource_id}/_history/{version}"): "vread",
    }
    routed = {}
    for path, operations in admin.read(f"{site.url}/openapi.json")["paths"].items():
        if path.startswith("/fhir/") and (kind := path.split("/")[2]) != "metadata":
            routed.setdefault(kind, set()).update(
                interactions[each, path.removeprefix(f"/fhir/{kind}")] for each in operations
            )
    assert routed == {
        kind: {each["code"] for each in served["interaction"]} for kind, served in declared.items()
    }

    for kind, served in declared.items():
        for parameter in served.get("searchParam", ()):
            value = "1801" if parameter["type"] == "date" else "absent"
            assert admin.read(f"{kind}?{parameter['name']}={value}")["total"] == 0


def test_reads_and_changes_are_on_the_audit_trail_which_an_admin_reads_as_audit_events(site, hospital):
    patient = hospital.create(new_patient(name=[{"family": "Audited"}]))
    hospital.read(f"Patient/{patient['id']}")
    hospital.create(new_patient(name=[{"family": "Audited"}]))
    assert len(hospital.ids("Patient?family=audited")) == 2
    ok(hospital.put(patient | {"gender": "male"}))

    admin = Hospital(site, "admin")
    events = admin.find(f"AuditEvent?patient={patient['id']}&_sort=date")
    assert [(each["action"], each["entity"][1]["description"]) for each in events] == [
        ("C", "FHIR Patient"),
        ("R", "FHIR Patient"),
        ("R", "FHIR Patient search"),
        ("U", "FHIR Patient"),
    ]
    assert {each["agent"][0]["role"][0]["text"] for each in events} == {"integration"}
    assert admin.find(f"AuditEvent?patient={patient['id']}&action=U") == [
        admin.read(f"AuditEvent/{events[-1]['id']}")
    ]
