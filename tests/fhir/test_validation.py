import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import VastusError
from app.fhir.demographics import columns_of
from app.fhir.validation import checked
from tests.support.fhir import example_patients


@pytest.mark.parametrize(
    ("elements", "named"),
    [
        ({"resourceType": "Observation"}, "resourceType Patient"),
        ({"gendre": "male"}, "Patient.gendre"),
        ({"gender": "M"}, "one of male, female"),
        ({"gender": None}, "null or empty"),
        ({"name": []}, "null or empty"),
        ({"name": [{"given": [None]}]}, r"name\[0\].given\[0\]"),
        ({"name": {"family": "A"}}, "valid list"),
        ({"name": ['{"family": "A"}']}, "must be an object"),
        ({"name": [{"family": "A\0"}]}, "control character"),
        ({"name": [{"family": "\ud800"}]}, "control character"),
        ({"active": "true"}, "true or false"),
        ({"multipleBirthInteger": "2"}, "a number"),
        ({"birthDate": "1974-02-30"}, "Patient.birthDate"),
        ({"deceasedDateTime": "2015-02-14T13:42:00"}, "deceasedDateTime"),
        ({"telecom": [{"value": "555"}]}, "needs a system"),
        ({"contact": [{"gender": "male"}]}, "needs a name"),
        ({"address": [{"period": {"start": "2020", "end": "2019"}}]}, "ends before it starts"),
        ({"extension": [{"url": "urn:x"}]}, "either a value"),
        ({"extension": [{"url": "urn:x", "valueDecimal": float("nan")}]}, "finite"),
        ({"modifierExtension": [{"url": "urn:x", "valueBoolean": True}]}, "changes the meaning"),
        ({"contained": [{"resourceType": "Nothing"}]}, "unknown type"),
        ({"identifier": [{"value": "1" * 501}]}, "500 characters"),
        ({"name": [{"given": ["A"] * 20_001}]}, "20,000 elements"),
    ],
)
def test_what_is_not_valid_fhir_is_refused_with_its_place(elements, named):
    with pytest.raises(VastusError, match=named):
        checked("Patient", json.dumps({"resourceType": "Patient"} | elements).encode())


def test_valid_fhir_that_is_seldom_seen_is_taken():
    absent = {
        "extension": [
            {"url": "http://hl7.org/fhir/StructureDefinition/data-absent-reason", "valueCode": "unknown"}
        ]
    }
    sent = {
        "resourceType": "Patient",
        "language": "th",
        "contained": [{"resourceType": "Organization", "id": "ward", "name": "Ward 4"}],
        "managingOrganization": {"reference": "#ward"},
        "name": [{"use": "old", "family": "Former"}, {"given": [None, "สมชาย"], "_given": [absent, None]}],
        "_birthDate": absent,
        "photo": [{"contentType": "image/png", "data": "iVBORw0KGgo=", "size": 8}],
    }
    assert checked("Patient", b"\xef\xbb\xbf" + json.dumps(sent).encode()) == sent
    assert columns_of(sent)["family_name"] == "สมชาย"


def places(value):
    for key, part in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(part, dict | list):
            yield from places(part)


@given(
    st.data(),
    st.sampled_from([None, True, 0, 1.5, "x", "2020", [], ["x"], [["x"]], [{"id": "x"}], {"id": "x"}]),
)
def test_a_wrong_value_anywhere_is_taken_or_refused_and_never_a_crash(data, wrong):
    sent = example_patients()["patient-example"]
    parent, key = data.draw(st.sampled_from(list(places(sent))))
    parent[key] = wrong
    try:
        taken = checked("Patient", json.dumps(sent).encode())
    except VastusError:
        return
    assert columns_of(taken)["family_name"]
