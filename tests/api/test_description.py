import json

import jsonschema_rs
import pytest
from fastapi.routing import iter_route_contexts
from pydantic import TypeAdapter

from app.fhir.validation import checked
from app.server import create_app
from app.settings import Settings

MAIN_ANSWERS = {
    *("create_patient", "list_patients", "create_program", "list_stations", "list_orders", "read_order"),
    *("create_session", "read_session", "list_sessions", "create_webhook", "list_deliveries"),
    *("create_fhir_patient", "create_fhir_service_request", "read_fhir_procedure", "search_fhir_observation"),
}


@pytest.fixture(scope="module")
def app():
    return create_app(Settings())


@pytest.fixture(scope="module")
def operations(app):
    document = app.openapi()
    paths = document["paths"] | document["webhooks"]
    return {each["operationId"]: each for methods in paths.values() for each in methods.values()}


def bodies(part):
    return list(part.get("content", {}).values())


def test_every_request_body_and_every_main_answer_has_an_example(operations):
    sent = {name: bodies(each.get("requestBody", {})) for name, each in operations.items()}
    lacking = [name for name, forms in sent.items() if not all("example" in form for form in forms)]
    assert not lacking, "add one to app/api/examples/requests.py"
    for name in MAIN_ANSWERS:
        assert all(
            "example" in form for each in operations[name]["responses"].values() for form in bodies(each)
        ), name


def test_every_example_fits_its_schema(app, operations):
    def faults(schema, example):
        validator = jsonschema_rs.Draft202012Validator(
            schema | {"components": app.openapi()["components"]}, validate_formats=True
        )
        return [error.message for error in validator.iter_errors(example)]

    parts = [
        part
        for each in operations.values()
        for part in (each.get("requestBody", {}), *each["responses"].values())
    ]
    pairs = {
        json.dumps([form.get("schema", {}), form["example"]])
        for part in parts
        for form in bodies(part)
        if "example" in form
    }
    assert len(pairs) > 50
    assert [fault for pair in pairs for fault in faults(*json.loads(pair))] == []
    assert faults({"$ref": "#/components/schemas/NewPatient"}, {"mrn": 1})


def test_the_server_takes_the_examples_of_requests(app, operations):
    taken = 0
    for route in iter_route_contexts(app.routes):
        content = operations.get(route.name, {}).get("requestBody", {}).get("content", {})
        if form := content.get("application/json"):
            TypeAdapter(route.body_field.field_info.annotation).validate_python(form["example"])
            taken += 1
        elif form := content.get("application/fhir+json"):
            assert checked(route.path_format.split("/")[2], json.dumps(form["example"]).encode())
    assert taken > 25


def test_every_operation_is_under_a_heading_that_is_described(app, operations):
    assert {tag for each in operations.values() for tag in each["tags"]} == {
        tag["name"] for tag in app.openapi()["tags"]
    }
