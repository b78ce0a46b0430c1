"""One HTTP POST to a URL that a user typed.

It uses http.client, which follows no redirect and reads no proxy variable, over a socket of our
own, so that a name cannot resolve to one address for the check and another for the call.
"""

import socket
import ssl
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from ipaddress import IPv6Address, ip_address
from urllib.parse import urlsplit

from django.conf import settings
from django.utils.encoding import iri_to_uri

from midp.notices.delivery.errors import Rejected, Unreachable


def post(url: str, body: bytes, headers: dict[str, str]) -> int:
    """POST a body as `call` does, and return only the status."""
    status, _ = call(url, body, headers)
    return status


def call(url: str, body: bytes, headers: dict[str, str]) -> tuple[int, str]:
    """POST a body to a URL, and return the response's status and its Retry-After header.

    One time-out covers the look-up, TLS and all the rest. Raises Unreachable if no response comes
    or the address is not allowed, and Rejected if the URL has a user name.
    """
    parts = urlsplit(url)
    if parts.username is not None:
        raise Rejected("The address has a user and password, which are never sent. Remove them.")
    secure = parts.scheme == "https"
    default_port = 443 if secure else 80
    host, port = parts.hostname or "", parts.port or default_port
    target = iri_to_uri((parts.path or "/") + (f"?{parts.query}" if parts.query else ""))
    deadline = time.monotonic() + settings.WEBHOOK_TIMEOUT
    try:
        with (
            _connect(_checked_addresses(host, port, deadline), port, deadline) as sock,
            _cut_off(sock, deadline),
            closing(HTTPConnection(host, port)) as connection,
        ):
            connection.default_port = default_port  # Left out of the Host header.
            if secure:
                context = ssl.create_default_context()
                connection.sock = context.wrap_socket(sock, server_hostname=host)
            else:
                connection.sock = sock
            connection.request("POST", target, body, headers)
            with connection.getresponse() as response:
                _time_left(deadline)  # Headers that were cut off look complete.
                return response.status, response.getheader("Retry-After", "")
    except (OSError, HTTPException) as error:
        if isinstance(error, TimeoutError) or time.monotonic() >= deadline:
            raise Unreachable(f"No answer within {settings.WEBHOOK_TIMEOUT} seconds.") from error
        raise Unreachable(f"The call failed: {error!r}") from error


def _is_allowed(text: str) -> bool:
    """Return whether an IP address may be called: a public one, or one in WEBHOOK_NETWORKS.

    The demonstration may call only loopback addresses.
    """
    address = ip_address(text)
    if isinstance(address, IPv6Address):
        address = address.ipv4_mapped or address
    if settings.DEMO:
        return address.is_loopback
    if any(address in network for network in settings.WEBHOOK_NETWORKS):
        return True
    if isinstance(address, IPv6Address) and (address.is_site_local or address.sixtofour):
        return False
    return address.is_global and not (address.is_multicast or address.is_reserved)


def _checked_addresses(host: str, port: int, deadline: float) -> list[str]:
    """Look up a host's IP addresses, and raise Unreachable if any of them is not allowed."""
    pool = ThreadPoolExecutor(1)  # getaddrinfo takes no time-out.
    lookup = pool.submit(socket.getaddrinfo, host, port, type=socket.SOCK_STREAM)
    pool.shutdown(wait=False)
    found = lookup.result(_time_left(deadline))
    addresses = [str(socket_address[0]) for *_, socket_address in found]
    for address in addresses:
        if not _is_allowed(address):
            raise Unreachable(
                "The demonstration calls loopback addresses only."
                if settings.DEMO
                else f"{address} is not a public address, nor in MIDP_WEBHOOK_NETWORKS."
            )
    return addresses


def _connect(addresses: list[str], port: int, deadline: float) -> socket.socket:
    """Connect to the first address that answers. Each but the last gets half the time left."""
    for address in addresses[:-1]:
        with suppress(OSError):
            return socket.create_connection((address, port), _time_left(deadline) / 2)
    return socket.create_connection((addresses[-1], port), _time_left(deadline))


@contextmanager
def _cut_off(sock: socket.socket, deadline: float) -> Iterator[None]:
    """Shut the socket down at the deadline, if the block has not ended by then.

    A socket's own time-out starts again with each byte, so a slow response could outlast it.
    """
    sock.settimeout(_time_left(deadline))
    with sock.dup() as handle:  # TLS takes the original over.

        def hang_up() -> None:
            with suppress(OSError):
                handle.shutdown(socket.SHUT_RDWR)

        timer = threading.Timer(_time_left(deadline), hang_up)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()


def _time_left(deadline: float) -> float:
    """Return the seconds until the deadline, or raise TimeoutError if it has passed."""
    if (left := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return left
