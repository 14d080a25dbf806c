"""Through the running server, to receivers on loopback."""

from contextlib import ExitStack

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from app.storage import outbox
from app.webhooks.sending import new_secret
from tests.support.cpm_station import CpmStation
from tests.support.receiver import Receiver
from tests.support.server import ok, refusal
from tests.support.waiting import wait_for


@pytest.fixture
def subscribe(site):
    with ExitStack() as opened:

        def start(*statuses, **fields):
            receiver = opened.enter_context(Receiver(*statuses))
            webhook = ok(site.api.post("/webhooks", json={"url": receiver.url} | fields))
            opened.callback(site.api.delete, f"/webhooks/{webhook['id']}")
            return receiver, webhook

        yield start


def logged(site, webhook, status):
    query = {"webhook_id": webhook["id"], "status": status}
    return wait_for(lambda: ok(site.api.get("/webhook-deliveries", params=query))["items"], what=status)


def test_the_end_of_a_session_and_of_a_run_is_told_in_a_signed_message_of_ids(site, subscribe):
    (receiver, webhook), (only_runs, _) = subscribe(), subscribe(events=["cpm_run.ended"])
    session = site.finished_session(program_id=site.program(rounds=1)["id"])
    [(_, headers, body)] = receiver.wait_for(1)
    message = Webhook(webhook["secret"]).verify(body, headers)
    ids = {
        "session_id": session["id"],
        "patient_id": session["patient_id"],
        "station_id": session["station_id"],
    }
    assert message == {
        "type": "session.ended",
        "timestamp": message["timestamp"],
        "data": ids | {"order_id": None},
    }
    with pytest.raises(WebhookVerificationError):
        Webhook(new_secret()).verify(body, headers)

    with CpmStation(site) as station:
        run_id = station.start()
        ok(station.post("stop"))
        _, headers, body = receiver.wait_for(2)[1]
    message = Webhook(webhook["secret"]).verify(body, headers)
    assert (message["type"], message["data"]["cpm_run_id"]) == ("cpm_run.ended", run_id)
    assert [b"cpm_run.ended" in each.body for each in only_runs.wait_for(1)] == [True]
    assert webhook["secret"] not in site.api.get("/webhooks").text


def test_a_message_is_sent_again_with_the_same_id_and_a_stuck_target_holds_up_no_other(
    site, subscribe, monkeypatch
):
    monkeypatch.setattr(outbox, "RETRY_AFTER_S", (0,))
    (stuck, stuck_webhook), (receiver, webhook) = subscribe(), subscribe(503, 500)
    stuck.answering.clear()
    for each in (*[stuck_webhook] * 6, webhook):
        ok(site.api.post(f"/webhooks/{each['id']}/ping"))
    [delivery] = logged(site, webhook, "failed")
    ok(site.api.post(f"/webhook-deliveries/{delivery['id']}/retry"))

    [delivery] = logged(site, webhook, "delivered")
    assert [each["http_status"] for each in delivery["attempts"]] == [503, 500, 204]
    assert [each.headers["webhook-id"] for each in receiver.received] == [delivery["id"]] * 3


def test_a_target_that_says_it_is_gone_is_paused_and_loses_nothing(site, subscribe):
    receiver, webhook = subscribe(410)
    path = f"/webhooks/{webhook['id']}"
    ok(site.api.post(f"{path}/ping"))
    wait_for(lambda: ok(site.api.get("/webhooks"))["items"][0]["paused"], what="the pause")
    waiting = ok(site.api.post(f"{path}/ping"))
    ok(site.api.patch(path, json={"paused": False}))
    wait_for(
        lambda: waiting["id"] in [each.headers["webhook-id"] for each in receiver.received],
        what="the message",
    )


def test_only_an_admin_sets_a_target_or_reads_the_log(site):
    with Receiver() as receiver:
        for client in map(site.client, ("therapist", "integration")):
            assert refusal(client.post("/webhooks", json={"url": receiver.url}), 403)
            assert refusal(client.get("/webhook-deliveries"), 403)
