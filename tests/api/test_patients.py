from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from tests.support.server import ok, refusal


def found(site, **query):
    return [patient["id"] for patient in ok(site.api.get("/patients", params=query))["items"]]


def test_a_patient_comes_back_as_sent(site):
    sent = {
        "mrn": "A-1",
        "family_name": "<b>O'Neil\"; --",
        "given_name": "สมชาย",
        "birth_date": "1950-02",
        "sex": "male",
        "weight_kg": 71.5,
    }
    response = site.api.post("/patients", json=sent)
    assert response.status_code == 201
    assert ok(site.api.get(site.url + response.headers["location"])).items() >= sent.items()
    assert "A-1" in refusal(site.api.post("/patients", json=sent), 409)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("family_name", " "),
        ("family_name", "a\0b"),
        ("family_name", "x" * 501),
        ("birth_date", "2021-02-30"),
        ("birth_date", "2999"),
        ("weight_kg", -1),
        ("surgery_date", "0001-01-01"),
        ("weigth_kg", 70),
    ],
)
def test_a_wrong_field_is_named_and_nothing_is_stored(site, field, value):
    body = {"mrn": "never", "family_name": "A", "given_name": "B", field: value}
    assert refusal(site.api.post("/patients", json=body), 422).startswith(f"{field}: ")
    assert found(site, mrn="never") == []


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"{",
        b"\xff\xfe\x00",
        b"[" * 100_000,
        b'{"mrn":"\\ud800","family_name":"A","given_name":"B"}',
        b'{"mrn":"1","family_name":"A","given_name":"B","weight_kg":NaN}',
        b'{"\\ud800":1}',
    ],
    ids=["empty", "cut", "binary", "deep", "half a character", "NaN", "half a character as a key"],
)
def test_a_body_that_is_not_sound_json_is_refused(site, body):
    response = site.api.post("/patients", content=body, headers={"Content-Type": "application/json"})
    assert refusal(response, 400 if response.status_code == 400 else 422)


def test_search_finds_the_start_of_any_name_whatever_its_accents_or_script(site):
    names = {
        "muller": ("Müller-Lüdenscheidt", "Zoë"),
        "nguyen": ("Nguyễn", "Đức Anh"),
        "wang": ("王", "小明"),
        "ivan": ("Ёлкин", "Иван"),
    }
    ids = {
        key: site.patient(family_name=family, given_name=given, mrn=f"S00{47 + n}")["id"]
        for n, (key, (family, given)) in enumerate(names.items())
    }
    typed = {
        "MULL": "muller",
        "zoe luden": "muller",
        "duc nguyen": "nguyen",
        "小明": "wang",
        "王小": "wang",
        "елкин": "ivan",
        "s0048": "nguyen",
    }
    assert {text: found(site, q=text) for text in typed} == {text: [ids[key]] for text, key in typed.items()}
    assert found(site, q="%") == found(site, q="uller") == found(site, q="zoe nguyen") == []


def test_pages_skip_and_repeat_nobody_while_patients_are_added(site):
    ids = {site.patient(family_name="Paged", given_name=f"Paged{n % 3}")["id"] for n in range(7)}
    for query in ({"q": "paged"}, {}, {"updated_since": "2000-01-01"}):
        seen, cursor = [], None
        while True:
            page = ok(
                site.api.get(
                    "/patients", params=query | {"limit": 3} | ({"cursor": cursor} if cursor else {})
                )
            )
            seen += [patient["id"] for patient in page["items"]]
            site.patient(family_name="Aardvark")
            if not (cursor := page["next"]):
                break
        assert len(seen) == len(set(seen))
        assert ids <= set(seen)
    assert "cursor" in refusal(site.api.get("/patients", params={"cursor": "nonsense"}), 422)


def test_of_two_edits_of_one_version_one_is_a_conflict(site):
    patient = site.patient()

    def edit(number):
        return site.api.patch(
            f"/patients/{patient['id']}", json={"version": patient["version"], "notes": f"{number}"}
        )

    with ThreadPoolExecutor(4) as threads:
        answers = list(threads.map(edit, range(4)))
    assert sorted(answer.status_code for answer in answers) == [200, 409, 409, 409]
    (winner,) = (answer.json() for answer in answers if answer.is_success)
    assert ok(site.api.get(f"/patients/{patient['id']}")) == winner


def test_an_archived_patient_leaves_the_list_but_not_the_record(site):
    patient = site.patient(family_name="Shelved", diagnosis="ACL")
    changed = ok(
        site.api.patch(f"/patients/{patient['id']}", json={"version": 1, "archived": True, "diagnosis": None})
    )
    assert (changed["diagnosis"], changed["family_name"]) == (None, "Shelved")
    assert found(site, q="shelved") == []
    assert found(site, q="shelved", archived=True) == found(site, mrn=patient["mrn"]) == [patient["id"]]
    assert found(site, updated_since=changed["updated_at"]) == [patient["id"]]


def test_a_request_sent_again_with_its_key_makes_one_patient(site):
    body, key = {"mrn": "once", "family_name": "A", "given_name": "B"}, {"Idempotency-Key": str(uuid4())}
    first, second = (ok(site.api.post("/patients", json=body, headers=key)) for _ in range(2))
    assert first == second
    assert "another request" in refusal(
        site.api.post("/patients", json=body | {"mrn": "twice"}, headers=key), 422
    )


def test_a_body_past_the_limit_is_refused_with_or_without_a_declared_length(site):
    headers, large = {"Content-Type": "application/json"}, b" " * (2**20 + 1)
    for content in (large, iter([large])):
        assert "limit of 1 MiB" in refusal(site.api.post("/patients", content=content, headers=headers), 413)


def test_an_unknown_id_or_route_is_a_problem_too(site):
    assert "no patient" in refusal(site.api.get("/patients/nobody"), 404)
    assert "no such route" in refusal(site.api.get("/nothing"), 404)
    assert "NUL" in refusal(site.api.get("/patients/a%00b"), 422)
