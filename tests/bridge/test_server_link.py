import ssl

import pytest
import trustme

from app.bridge import conversation
from app.bridge.server_address import read_token, server_address
from app.errors import VastusError
from tests.bridge.standin_server import TOKEN, StandInServer
from tests.support.waiting import wait_for


def failure_of(bridge):
    failure = wait_for(lambda: bridge.failure)
    assert isinstance(failure, VastusError)
    return str(failure)


@pytest.fixture
def behind_tls(running, tmp_path):
    """A server whose certificate, for this name, comes from a hospital's own authority."""

    def start(name="127.0.0.1"):
        authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert(name).configure_cert(context)
        authority.cert_pem.write_to_path(tmp_path / "ca.pem")
        return running.enter_context(StandInServer(context)), tmp_path / "ca.pem"

    return start


def test_a_hospitals_own_authority_is_trusted_when_it_is_named(behind_tls, numbered, start_bridge):
    server, ca_file = behind_tls()
    start_bridge(numbered.address, server_address(server.url, TOKEN, ca_file))
    server.wait_for_samples(20)


@pytest.mark.parametrize(("name", "is_named"), [("127.0.0.1", False), ("other.example", True)])
def test_an_unknown_authority_or_a_wrong_name_never_sees_the_token(
    behind_tls, numbered, start_bridge, name, is_named
):
    server, ca_file = behind_tls(name)
    bridge = start_bridge(numbered.address, server_address(server.url, TOKEN, ca_file if is_named else None))
    assert "--ca-file" in failure_of(bridge)
    assert server.requests == []


def test_a_wrong_token_or_address_ends_the_bridge_with_the_remedy(standin, numbered, start_bridge):
    assert "vastus token create" in failure_of(
        start_bridge(numbered.address, server_address(standin.url, "x"))
    )
    wrong_path = server_address(f"{standin.url}/elsewhere", TOKEN)
    assert "Check --server" in failure_of(start_bridge(numbered.address, wrong_path))


def test_a_server_of_another_version_is_refused(running, numbered, start_bridge):
    server = running.enter_context(StandInServer(protocol=2))
    assert "version 2" in failure_of(start_bridge(numbered.address, server_address(server.url, TOKEN)))


@pytest.mark.parametrize(("code", "words"), [(4401, "revoked"), (4409, "Another bridge")])
def test_a_bridge_that_is_sent_away_does_not_return(standin, numbered, start_bridge, code, words):
    bridge = start_bridge(numbered.address)
    standin.wait_for_samples(1)
    standin.socket.close(code)
    assert words in failure_of(bridge)


@pytest.mark.parametrize(
    "message", ["not JSON", '{"type": "stored", "until_sample": -1}', "x" * 300_000], ids=range(3)
)
def test_nonsense_from_the_server_costs_a_reconnection_and_no_sample(
    standin, numbered, start_bridge, message
):
    start_bridge(numbered.address)
    standin.wait_for_samples(1)
    standin.socket.send(message)
    wait_for(lambda: len(standin.said("stream")) == 2)
    standin.wait_for_samples(20)
    assert standin.gaps() == []


def test_what_a_newer_server_adds_is_ignored(standin, numbered, start_bridge):
    start_bridge(numbered.address)
    standin.wait_for_samples(1)
    standin.send(type="novelty")
    standin.send(type="cue", cue="dance")
    standin.socket.send(b"\7")
    standin.wait_for_samples()
    assert len(standin.requests) == 1


def test_a_connection_that_falls_silent_is_replaced(standin, numbered, start_bridge, monkeypatch):
    start_bridge(numbered.address)
    standin.wait_for_samples(1)
    monkeypatch.setattr(conversation, "QUIET_S", 0.1)
    monkeypatch.setattr(conversation, "PONG_WAIT_S", 0.2)
    standin.socket.protocol.receive_data = lambda data: None  # as when a cable is cut: no answer and no close
    wait_for(lambda: len(standin.said("stream")) > 1)
    monkeypatch.undo()
    standin.wait_for_samples(20)
    assert standin.gaps() == []


@pytest.mark.parametrize(
    ("given", "url"),
    [
        ("http://127.0.0.1:8000", "ws://127.0.0.1:8000/api/v1/bridge"),
        (" https://Vastus.example/knee/ ", "wss://vastus.example/knee/api/v1/bridge"),
        ("ws://[::1]:80/api/v1/bridge", "ws://[::1]:80/api/v1/bridge"),
    ],
)
def test_the_browsers_address_is_enough(given, url):
    address = server_address(given, TOKEN)
    assert address.url == url
    assert TOKEN not in repr(address)


@pytest.mark.parametrize(
    "given", ["", "localhost:8000", "ftp://x", "http://", "http://x:port", "http://me:pw@x"]
)
def test_what_is_no_address_is_refused(given):
    with pytest.raises(VastusError, match="--server needs"):
        server_address(given, TOKEN)


def test_a_ca_file_that_is_missing_or_no_certificate_is_refused(tmp_path):
    with pytest.raises(VastusError, match="Cannot read the CA file"):
        server_address("https://x", TOKEN, tmp_path / "ca.pem")
    (tmp_path / "ca.pem").write_text("hello")
    with pytest.raises(VastusError, match="PEM"):
        server_address("https://x", TOKEN, tmp_path / "ca.pem")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_token_file_may_come_from_any_shell(tmp_path, encoding):
    (tmp_path / "token").write_bytes(f"{TOKEN}\r\n".encode(encoding))
    assert server_address("http://x", read_token(tmp_path / "token")).token == TOKEN
