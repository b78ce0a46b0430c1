"""The address guard is tested on mocks alone. Real calls go only to our loopback receiver."""

import shutil
import socket
import ssl
import subprocess
import threading
from ipaddress import ip_network
from types import SimpleNamespace
from unittest import mock

import pytest

from midp.notices.delivery.errors import Unreachable
from midp.notices.delivery.http_post import post
from tests.conftest import unavailable
from tests.journeys.harness import free_port

PUBLIC = "100.128.0.1"


@pytest.fixture
def network(settings):
    settings.WEBHOOK_NETWORKS = []
    with (
        mock.patch("socket.getaddrinfo") as resolve,
        mock.patch("socket.create_connection", side_effect=ConnectionRefusedError) as connect,
        mock.patch("socket.socket", side_effect=AssertionError("No real socket may be made.")),
    ):

        def refusal(*addresses):
            resolve.return_value = [(0, socket.SOCK_STREAM, 0, "", (a, 443)) for a in addresses]
            with pytest.raises(Unreachable) as raised:
                post("https://hooks.example.test/in", b"{}", {})
            return str(raised.value)

        yield SimpleNamespace(resolve=resolve, connect=connect, refusal=refusal)


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "0.0.0.0", "10.0.0.7", "172.16.0.7", "192.168.0.7", "169.254.7.7"),
        *("100.64.0.7", "224.0.1.7", "::1", "::", "fe80::7", "fc00::7", "fec0::7", "ff0e::7"),
        *("::ffff:10.0.0.7", "64:ff9b::10.0.0.7", "2002:a00:7::"),
    ],
)
def test_a_name_with_any_non_public_address_is_never_connected_to(network, address):
    assert "not a public address" in network.refusal(PUBLIC, address)
    network.connect.assert_not_called()


def test_the_connection_is_to_the_address_that_was_checked(network):
    network.refusal(PUBLIC)
    network.resolve.assert_called_once()
    network.connect.assert_called_once_with((PUBLIC, 443), mock.ANY)


def test_the_setting_allows_its_networks_and_no_others(network, settings):
    settings.WEBHOOK_NETWORKS = [ip_network("10.1.0.0/16")]
    network.refusal("10.2.0.7")
    network.refusal("10.1.0.7", "10.1.0.8")
    assert [call.args[0][0] for call in network.connect.mock_calls] == ["10.1.0.7", "10.1.0.8"]


def test_the_demonstration_calls_nothing_off_loopback(network, settings):
    settings.DEMO, settings.WEBHOOK_NETWORKS = True, [ip_network("0.0.0.0/0")]
    assert "loopback" in network.refusal(PUBLIC)
    network.connect.assert_not_called()


def test_a_look_up_that_hangs_times_out(network, settings):
    settings.WEBHOOK_TIMEOUT, released = 0.05, threading.Event()
    network.resolve.side_effect = lambda *args, **kwargs: released.wait(30)
    assert "No answer within" in network.refusal()
    released.set()


def test_an_answer_that_trickles_times_out(receiver, settings):
    settings.WEBHOOK_TIMEOUT, receiver.trickle = 0.4, True
    with pytest.raises(Unreachable, match="No answer within"):
        post(receiver.url, b"{}", {})


@pytest.mark.parametrize("status", [302, 307])
def test_a_redirect_is_not_followed(receiver, status):
    receiver.status = status
    assert post(receiver.url + "?q=é", b"{}", {}) == status
    assert [call.path for call in receiver.calls] == ["/hook?q=%C3%A9"]


def test_a_proxy_in_the_environment_is_ignored(receiver, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{free_port()}")
    monkeypatch.setenv("no_proxy", "")
    assert post(receiver.url, b"{}", {}) == 204


def test_https_needs_a_trusted_certificate_for_the_name_in_the_url(receiver, tmp_path, monkeypatch):
    if not shutil.which("openssl"):
        unavailable("openssl is not on PATH.")
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem "
        "-out cert.pem -subj /CN=localhost -addext subjectAltName=DNS:localhost"
    )
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    receiver.stop()
    receiver.start(context)
    resolved = [(socket.AF_INET, socket.SOCK_STREAM, 0, "", ("127.0.0.1", receiver.port))]
    monkeypatch.setattr(socket, "getaddrinfo", lambda *args, **kwargs: resolved)

    with pytest.raises(Unreachable, match="CERTIFICATE_VERIFY_FAILED"):
        post(f"https://localhost:{receiver.port}/", b"{}", {})
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert.pem"))
    with pytest.raises(Unreachable, match="mismatch"):
        post(f"https://127.0.0.1:{receiver.port}/", b"{}", {})
    assert post(f"https://localhost:{receiver.port}/", b"{}", {}) == 204
