"""The guard alone. Nothing here opens a socket or looks a name up."""

import asyncio
import socket
from ipaddress import ip_address

import pytest
from pydantic import ValidationError

from app.api.webhooks import NewWebhook, WebhookChange
from app.errors import VastusError
from app.webhooks.addresses import addresses_of, target_url


def resolved(*answers):
    async def stand_in(_):
        if not answers:
            raise socket.gaierror
        return list(answers)

    return asyncio.run(addresses_of(target_url("https://receiver.test/hook"), stand_in))


@pytest.mark.parametrize(
    "host",
    [
        *("169.254.0.1", "169.254.255.254.", "169.254.1", "2851995649", "0xa9fe0001", "0251.0376.0.1"),
        *(
            "[fe80::1]",
            "[febf::1]",
            "[::ffff:169.254.0.1]",
            "[::a9fe:1]",
            "[64:ff9b::a9fe:1]",
            "[2002:a9fe:1::]",
        ),
        *("0.0.0.0", "[::]", "224.0.0.1", "[ff02::1]"),
    ],
)
def test_a_link_local_target_is_refused_however_it_is_spelt(host):
    with pytest.raises(VastusError):
        target_url(f"http://{host}/hook")


@pytest.mark.parametrize(
    "host", ["10.1.2.3:8443", "127.0.0.1", "[::1]", "[fd12::1]", "169.255.0.1", "engine_1.ward.test"]
)
def test_a_target_on_the_hospitals_network_is_allowed(host):
    assert str(target_url(f"https://{host}/hook?key=1")) == f"https://{host}/hook?key=1"


@pytest.mark.parametrize(
    "text",
    [
        "",
        "receiver.test",
        "ftp://receiver.test",
        "http://",
        "http://a b",
        "http://a:99999",
        "http://me:secret@a",
        "http://a\0",
    ],
)
def test_what_is_not_a_plain_web_address_is_refused(text):
    with pytest.raises(VastusError, match="The address must"):
        target_url(text)


def test_a_name_is_refused_if_any_of_its_addresses_is_link_local():
    assert resolved("10.1.2.3", "fd12::1") == [ip_address("10.1.2.3"), ip_address("fd12::1")]
    for answers in (["169.254.0.1"], ["10.1.2.3", "fe80::1%eth0"], ["::ffff:169.254.0.1"]):
        with pytest.raises(VastusError, match="link-local"):
            resolved(*answers)
    with pytest.raises(VastusError, match="not known"):
        resolved()


@pytest.mark.parametrize("body", [NewWebhook, WebhookChange])
def test_both_requests_that_set_a_target_go_through_the_guard(body):
    with pytest.raises(ValidationError, match="link-local"):
        body(url="http://169.254.0.1/hook")
