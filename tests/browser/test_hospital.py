from playwright.sync_api import expect
from standardwebhooks import Webhook

from tests.support.browser import check_screen
from tests.support.fhir import LEFT_KNEE, Hospital, example_patients, new_order
from tests.support.receiver import Receiver
from tests.support.server import ok


def test_an_order_leads_from_the_worklist_to_a_session_that_points_back_to_it(site, page, station):
    page.goto("/worklist")
    expect(page.get_by_text("No orders are waiting")).to_be_visible()
    hospital, examples = Hospital(site), example_patients()
    peter, unnamed, zhang = (
        hospital.create(examples[f"patient-example{name}"])["id"]
        for name in ("", "-infant-fetal", "-chinese")
    )
    hospital.create(new_order(unnamed))
    hospital.create(new_order(zhang, code={"coding": [{"system": "urn:vastus:codes", "code": "cpm-run"}]}))
    details = {
        "code": {"text": "Quadriceps training"},
        "note": [{"text": "No load <b>yet</b>."}],
        "priority": "urgent",
    }
    details |= {"quantityQuantity": {"value": 6}, "requester": {"display": "Orthopaedics"}}
    order = hospital.create(new_order(peter, bodySite=[LEFT_KNEE], **details))

    page.reload()
    rows = page.get_by_role("row")
    expect(rows.nth(1)).to_contain_text("Peter James Chalmers")
    expect(rows.nth(1)).to_contain_text("No load <b>yet</b>.")
    check_screen(page, "worklist")
    rows.filter(has_text="(No name)").get_by_role("button", name="Close…").click()
    page.get_by_role("button", name="Close order").click()
    expect(rows).to_have_count(3)
    assert hospital.ids(f"ServiceRequest?patient={unnamed}&status=completed")

    rows.nth(1).get_by_role("link", name="Start").click()
    expect(page.get_by_role("combobox", name="Order")).to_have_value(order["id"])
    expect(page.get_by_label("Left knee", exact=True)).to_be_checked()
    page.get_by_role("button", name="Start session").click()
    page.wait_for_url(f"**/stations/{station.id}")
    [procedure] = hospital.find(f"Procedure?based-on={order['id']}")
    ok(site.api.post(f"/sessions/{procedure['id']}/stop"))


def test_an_admin_adds_a_webhook_and_follows_a_test_message_in_the_log(site, page):
    with Receiver(500) as receiver:
        page.goto("/settings/webhooks")
        page.get_by_role("button", name="Add a webhook").click()
        page.get_by_label("Name").fill("Record system")
        page.get_by_label("Address").fill(receiver.url)
        page.get_by_role("button", name="Add webhook").click()
        secret = page.get_by_text("whsec_").inner_text()
        page.get_by_role("button", name="Close").click()

        page.get_by_role("button", name="Send a test").click()
        expect(page.get_by_role("cell", name="Delivered")).to_be_visible()
        check_screen(page, "webhooks")
        page.get_by_role("button", name="Details").click()
        expect(page.get_by_role("dialog")).to_contain_text("The target answered 500.")
        assert (
            Webhook(secret).verify(receiver.received[1].body, receiver.received[1].headers)["type"] == "ping"
        )
        page.get_by_role("button", name="Close").click()
        page.get_by_role("button", name="Remove").click()
        page.get_by_role("dialog").get_by_role("button", name="Remove").click()
        expect(page.get_by_text("No webhooks")).to_be_visible()


def test_the_docs_page_works_with_this_servers_files_alone(site, page):
    patient, asked = site.patient(), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/docs#/patients/list_patients")
    expect(page.get_by_text("Total knee replacement")).to_be_visible()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.get_by_text(patient["id"])).to_be_visible()
    assert all(url.startswith((site.url, "data:")) for url in asked)
    assert site.client().get(f"{site.url}/docs").status_code == 401
