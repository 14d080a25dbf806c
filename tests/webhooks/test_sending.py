"""Single attempts, at a receiver on loopback."""

import asyncio
import ssl

import trustme

from app.storage.outbox import Claim
from app.webhooks import sending
from tests.support.receiver import Receiver


async def to_loopback(_):
    return ["127.0.0.1"]


def attempt(url, **options):
    claim = Claim("message", 1, "target", url, sending.new_secret(), {"type": "ping"})
    return asyncio.run(sending.attempt(claim, to_loopback, **options))


def test_it_connects_to_the_address_that_was_checked_and_still_names_the_host():
    with Receiver() as receiver:
        host = f"localhost:{receiver.server_port}"
        assert attempt(f"http://{host}/hook?key=1").problem is None
        [(path, headers, _)] = receiver.received
        assert (path, headers["host"]) == ("/hook?key=1", host)


def test_nothing_is_sent_to_a_name_that_the_guard_does_not_pass():
    async def unknown(_):
        return []

    with Receiver() as receiver:
        claim = Claim(
            "message", 1, "target", f"http://localhost:{receiver.server_port}", sending.new_secret(), {}
        )
        assert "not known" in asyncio.run(sending.attempt(claim, unknown)).problem
        assert not receiver.received


def test_a_redirect_is_a_failure_and_a_proxy_in_the_environment_is_not_used(monkeypatch):
    with Receiver(307) as receiver, Receiver() as proxy:
        for name in ("http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{proxy.server_port}")
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        assert "not followed" in attempt(receiver.url).problem
        assert ([each.path for each in receiver.received], proxy.received) == (["/hook"], [])


def test_a_target_that_never_answers_is_given_up_on():
    with Receiver() as receiver:
        receiver.answering.clear()
        assert attempt(receiver.url, wait_s=0.2).problem == "The target did not answer in time."


def test_the_certificate_must_be_trusted_and_for_the_targets_name(monkeypatch):
    authority, served = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("localhost").configure_cert(served)
    with Receiver(tls=served) as receiver:
        url = f"https://localhost:{receiver.server_port}/hook"
        assert "not trusted" in attempt(url).problem

        trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        authority.configure_trust(trusting)
        monkeypatch.setattr(sending, "_trust", lambda: trusting)
        assert "another name" in attempt(url.replace("localhost", "127.0.0.1")).problem
        assert attempt(url).http_status == 204
        assert len(receiver.received) == 1
