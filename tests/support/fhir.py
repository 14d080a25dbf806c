"""A hospital's system, as plain HTTP with an integration token."""

import json
from uuid import uuid4

from tests.support.server import ok
from tests.support.shared import shared

MRN = "https://hospital.example/mrn"
MR = {"coding": [{"system": "http://terminology.hl7.org/CodeSystem/v2-0203", "code": "MR"}]}
LEFT_KNEE = {"coding": [{"system": "http://snomed.info/sct", "code": "82169009"}]}


def example_patients():
    files = sorted(shared("fhir-patients").glob("*.json"))
    return {file.stem: json.loads(file.read_text("utf-8")) for file in files}


def new_patient(mrn=None, **elements):
    identifier = {"type": MR, "system": MRN, "value": mrn or uuid4().hex}
    name = {"family": "Test", "given": ["Patient"]}
    return {"resourceType": "Patient", "identifier": [identifier], "name": [name]} | elements


def new_order(patient_id, **elements):
    subject = {"reference": f"Patient/{patient_id}"}
    return {
        "resourceType": "ServiceRequest",
        "status": "active",
        "intent": "order",
        "subject": subject,
    } | elements


def outcome(response, status):
    """The words of an answer that must be an OperationOutcome with this status."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/fhir+json"
    assert response.json()["resourceType"] == "OperationOutcome"
    return response.json()["issue"][0]["diagnostics"]


def resources(bundle):
    return [entry["resource"] for entry in bundle.get("entry", ())]


class Hospital:
    def __init__(self, site, role="integration"):
        self.base, self.http = f"{site.url}/fhir", site.client(role)
        self.http.base_url = self.base

    def create(self, resource):
        return ok(self.http.post(resource["resourceType"], json=resource))

    def put(self, resource, **headers):
        return self.http.put(f"{resource['resourceType']}/{resource['id']}", json=resource, headers=headers)

    def read(self, path):
        return ok(self.http.get(path))

    def pages(self, address):
        while address:
            yield (bundle := self.read(address))
            address = next((link["url"] for link in bundle["link"] if link["relation"] == "next"), None)

    def find(self, address):
        return [each for bundle in self.pages(address) for each in resources(bundle)]

    def ids(self, address):
        return [each["id"] for each in self.find(address)]
