from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from tests.support.fhir import MR, MRN, Hospital, example_patients, new_order, new_patient, outcome
from tests.support.server import ok

SHOWN = {
    "derived-partial-birthdate": ("0042", "Bor", "Roelof Olaf", "1960-03"),
    "patient-example": ("12345", "Chalmers", "Peter James", "1974-12-25"),
    "patient-example-c": ("123457", "Notsowell", "Simon", "1982-01-23"),
    "patient-example-chinese": ("3112219680806371X", "张无忌", "", "1974-12-25"),
    "patient-example-dicom": ("MINT1234", "MINT_TEST", "", None),
    "patient-example-f201-roel": ("123456789", "Bor", "Roelof Olaf", "1960-03-13"),
    "patient-example-ihe-pcd": ("AB60001", "BROOKS", "ALBERT", None),
    "patient-example-infant-fetal": ("MRN657865757378", "(No name)", "", None),
}
BSN = "urn:oid:2.16.840.1.113883.2.4.6.3"


@pytest.fixture(scope="module")
def examples(hospital):
    return {name: hospital.create(sent)["id"] for name, sent in example_patients().items()}


def content(patient):
    return {key: value for key, value in patient.items() if key not in ("id", "meta")}


def edit(site, patient_id, **fields):
    version = ok(site.api.get(f"/patients/{patient_id}"))["version"]
    return ok(site.api.patch(f"/patients/{patient_id}", json=fields | {"version": version}))


def test_every_example_comes_back_with_all_that_was_sent_and_is_shown_sensibly(site, hospital, examples):
    listed = {each["id"]: each for each in ok(site.api.get("/patients"))["items"]}
    assert examples.keys() == SHOWN.keys()
    for name, sent in example_patients().items():
        read, shown = hospital.read(f"Patient/{examples[name]}"), listed[examples[name]]
        assert content(read) == content(sent)
        assert read["meta"]["tag"] == sent["meta"]["tag"]
        assert (shown["mrn"], shown["family_name"], shown["given_name"], shown["birth_date"]) == SHOWN[name]
    assert "has died (2015-02-14)" in listed[examples["patient-example-c"]]["notes"]


def test_patients_are_found_by_any_name_identifier_or_part_of_a_birth_date(hospital, examples):
    roels, peter = {"derived-partial-birthdate", "patient-example-f201-roel"}, {"patient-example"}
    expected = {
        f"identifier={BSN}|123456789": roels,
        f"identifier={BSN}|": roels,
        "identifier=0042": {"derived-partial-birthdate"},
        "identifier=42": set(),
        "identifier=|AB60001": {"patient-example-ihe-pcd"},
        "identifier=|12345": set(),
        "identifier=urn:other|12345": set(),
        "identifier=12345,MINT1234": peter | {"patient-example-dicom"},
        "identifier=0042&identifier=123456789": {"derived-partial-birthdate"},
        "name=jim": peter,
        "name=张": {"patient-example-chinese"},
        "name=No name": set(),
        "family=WÍNDS": peter,
        "family=Peter": set(),
        "given=james": peter,
        "given=Chalmers": set(),
        "family:exact=Bor": roels,
        "family:exact=bor": set(),
        "name:contains=alme": peter,
        "birthdate=1960-03": roels,
        "birthdate=1960-03-13": {"patient-example-f201-roel"},
        "birthdate=gt1960-03-13&family=Bor": {"derived-partial-birthdate"},
        "birthdate=lt1961": roels,
        "birthdate=1974&gender=male&active=true": peter | {"patient-example-chinese"},
        "gender=female": set(),
    }
    names = {patient_id: name for name, patient_id in examples.items()}
    found = {
        query: {names[each] for each in hospital.ids(f"Patient?{query}") if each in names}
        for query in expected
    }
    assert found == expected


def test_an_edit_by_rest_shows_in_the_resource_and_its_searches_and_spares_the_rest(site, hospital):
    sent = example_patients()["patient-example"]
    old, new = uuid4().hex, uuid4().hex
    sent["identifier"][0]["value"] = old
    patient_id = hospital.create(sent)["id"]
    edit(site, patient_id, mrn=new, family_name="Corrected", birth_date="1974-12-26", sex=None, archived=True)

    read = hospital.read(f"Patient/{patient_id}")
    assert read["name"] == [sent["name"][0] | {"family": "Corrected"}, *sent["name"][1:]]
    assert read["identifier"] == [sent["identifier"][0] | {"value": new}]
    assert (read["birthDate"], read["active"], read["meta"]["versionId"]) == ("1974-12-26", False, "2")
    assert not read.keys() & {"gender", "_birthDate", "text"}
    assert (read["address"], read["contact"]) == (sent["address"], sent["contact"])
    assert hospital.ids(f"Patient?identifier={sent['identifier'][0]['system']}|{new}&family=correc") == [
        patient_id
    ]
    assert not hospital.ids(f"Patient?identifier={old}") + hospital.ids(
        f"Patient?family=Chalmers&_id={patient_id}"
    )


def test_an_update_keeps_what_only_the_clinic_knows_and_checks_the_version(site, hospital):
    ours = site.patient(weight_kg=70, notes="Uses a crutch.")
    read = hospital.read(f"Patient/{ours['id']}")
    assert read["identifier"] == [{"use": "usual", "type": MR, "value": ours["mrn"]}]
    assert ok(hospital.put(read))["meta"]["versionId"] == "1"

    changed = read | {"telecom": [{"system": "phone", "value": "555 0100"}], "gender": "other"}
    assert hospital.put(changed, **{"If-Match": 'W/"1"'}).headers["etag"] == 'W/"2"'
    assert "has changed" in outcome(hospital.put(read, **{"If-Match": 'W/"1"'}), 412)
    now = ok(site.api.get(f"/patients/{ours['id']}"))
    assert (now["mrn"], now["sex"], now["weight_kg"], now["notes"]) == (
        ours["mrn"],
        "other",
        70,
        "Uses a crutch.",
    )
    assert "with POST" in outcome(hospital.put(read | {"id": "chosen"}), 404)


def test_a_patient_with_nothing_gets_a_number_that_is_sent_out_only_once_it_is_a_real_one(site, hospital):
    bare = hospital.create({"resourceType": "Patient"})
    assert content(bare) == {"resourceType": "Patient"}
    stand_in = ok(site.api.get(f"/patients/{bare['id']}"))["mrn"]
    assert not hospital.ids(f"Patient?identifier={stand_in}")

    mrn = edit(site, bare["id"], mrn=uuid4().hex, family_name="Known", given_name="Now Well")["mrn"]
    [found] = hospital.find(f"Patient?identifier={mrn}")
    assert found["name"] == [{"family": "Known", "given": ["Now", "Well"]}]


def test_one_record_number_is_one_patient_unless_two_hospitals_gave_it_out(site, hospital):
    first = hospital.create(sent := new_patient(mrn := uuid4().hex))
    assert f"Patient/{first['id']}" in outcome(hospital.http.post("Patient", json=sent), 409)
    assert outcome(hospital.http.post("Patient", json=new_patient(site.patient()["mrn"])), 409)

    other = new_patient(identifier=[{"type": MR, "system": "urn:other", "value": mrn}])
    second = hospital.create(other)
    assert ok(site.api.get(f"/patients/{second['id']}"))["mrn"] == f"{mrn} (2)"
    assert hospital.ids(f"Patient?identifier=urn:other|{mrn}") == [second["id"]]
    assert ok(hospital.put(second | {"gender": "male"}))["identifier"] == other["identifier"]
    assert outcome(hospital.http.post("Patient", json=other), 409)


def test_conditional_create_answers_201_then_200_and_412_for_several(hospital):
    sent = new_patient(identifier=[{"system": "urn:insurer", "value": (value := uuid4().hex)}])

    def post():
        return hospital.http.post(
            "Patient", json=sent, headers={"If-None-Exist": f"identifier=urn:insurer|{value}"}
        )

    with ThreadPoolExecutor(6) as threads:
        answers = list(threads.map(lambda _: post(), range(6)))
    assert sorted(each.status_code for each in answers) == [200] * 5 + [201]
    [location] = {each.headers["location"] for each in answers}
    assert hospital.read(location) == answers[0].json()

    hospital.create(sent)
    assert "More than one" in outcome(post(), 412)
    assert outcome(hospital.http.post("Patient", json=sent, headers={"If-None-Exist": ""}), 400)


def test_conditional_update_creates_and_then_replaces(hospital):
    sent = new_patient(mrn := uuid4().hex)
    address = f"Patient?identifier={MRN}|{mrn}"
    first, second = (hospital.http.put(address, json=sent | {"gender": each}) for each in ("male", "female"))
    assert (first.status_code, second.status_code) == (201, 200)
    assert [each["gender"] for each in hospital.find(address)] == ["female"]
    assert outcome(hospital.http.put("Patient", json=sent), 400)


def test_with_the_hospitals_system_set_a_patient_typed_in_here_is_found_by_it(own_site):
    site = own_site(mrn_system=MRN)
    hospital, ours = Hospital(site), site.patient(mrn="7001")
    [found] = hospital.find(f"Patient?identifier={MRN}|7001")
    assert (found["id"], found["identifier"][0]["system"]) == (ours["id"], MRN)

    numbers = [{"type": MR, "system": "urn:other", "value": "1"}, {"system": MRN, "value": "7002"}]
    sent = hospital.create(new_patient(identifier=numbers))
    assert ok(site.api.get(f"/patients/{sent['id']}"))["mrn"] == "7002"


def test_a_merged_duplicate_points_to_the_patient_who_remains_and_passes_its_orders_on(site, hospital):
    shared = {"system": BSN, "value": uuid4().hex}
    kept, duplicate = (hospital.create(new_patient(identifier=[shared]))["id"] for _ in range(2))
    earlier = hospital.create(new_order(duplicate))
    ok(site.api.post(f"/patients/{kept}/merge", json={"duplicate_id": duplicate}))

    gone, remaining = hospital.read(f"Patient/{duplicate}"), hospital.read(f"Patient/{kept}")
    assert (gone["active"], gone["link"]) == (
        False,
        [{"other": {"reference": f"Patient/{kept}"}, "type": "replaced-by"}],
    )
    assert remaining["link"] == [{"other": {"reference": f"Patient/{duplicate}"}, "type": "replaces"}]
    assert outcome(hospital.put(gone | {"gender": "male"}), 409)
    assert (
        ok(hospital.http.post(f"Patient?identifier={BSN}|{shared['value']}", json=new_patient())) == remaining
    )
    for order in (hospital.read(f"ServiceRequest/{earlier['id']}"), hospital.create(new_order(duplicate))):
        assert order["subject"] == {"reference": f"Patient/{kept}"}
