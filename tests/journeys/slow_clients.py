"""Clients that hold a connection to a portal on loopback, and do little with it."""

import socket
import ssl
import threading
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

CSRF = "a" * 32


class Client(NamedTuple):
    """What it sends at once, and whether it then sends or reads a little each second."""

    count: int
    opening: str
    trickles: bool = False
    reads: bool = False


def head(request_line, *headers):
    return "\r\n".join([f"{request_line} HTTP/1.1", "Host: localhost", *headers, "", ""])


def sign_in(number, origin):
    form = f"csrfmiddlewaretoken={CSRF}&username=nobody-{number}&password=mistyped"
    headers = f"Cookie: csrftoken={CSRF}", f"Origin: {origin}", f"Content-Length: {len(form)}"
    return head("POST /sign-in/", FORM, *headers) + form


FORM = "Content-Type: application/x-www-form-urlencoded"
MULTIPART = "Content-Type: multipart/form-data; boundary=x"
LONG = "Content-Length: 100000"
ALL_HISTORY = "GET /api/v1/published/market-index/csv/?from=2003-01-01"


def loads(token, origin="http://localhost"):
    """By name, each as a list of clients. `token` is a provider's."""
    upload = head("POST /api/v1/submissions/", f"Authorization: Token {token}", MULTIPART, LONG)
    form = head("POST /sign-in/", f"Cookie: csrftoken={CSRF}", FORM, LONG)
    return {
        "40 slow uploads": [Client(40, upload, trickles=True)],
        "40 slow forms": [Client(40, form, trickles=True)],
        "40 stalled headers": [Client(40, "GET / HTTP/1.1\r\nHost: loc")],
        "24 slow downloads": [Client(24, head(ALL_HISTORY), reads=True)],
        "8 clients slow to close": [Client(8, head("GET /healthz", "Connection: close"))],
        "100 mistyped sign-ins": [Client(1, sign_in(number, origin)) for number in range(100)],
    }


def connect(port, certificate=None):
    """A connection with so small a buffer that a reader's pace is felt at once."""
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    connection.settimeout(60)
    connection.connect(("127.0.0.1", port))
    if certificate is None:
        return connection
    context = ssl.create_default_context(cafile=certificate)
    return context.wrap_socket(connection, server_hostname="localhost")


@contextmanager
def connected(clients, port, certificate=None):
    """Keep these clients at work until the block ends. Gives their connections."""
    done, held = threading.Event(), {}

    def keep_going():
        while not done.wait(1):
            for connection, client in held.items():
                with suppress(OSError):
                    if client.trickles:
                        connection.send(b"x")
                    if client.reads:
                        connection.recv(4096)

    with ExitStack() as stack:
        for client in clients:
            for _ in range(client.count):
                held[stack.enter_context(connect(port, certificate))] = client
        for connection, client in held.items():
            connection.sendall(client.opening.encode())
            connection.setblocking(False)
        worker = threading.Thread(target=keep_going)
        worker.start()
        stack.callback(worker.join)
        stack.callback(done.set)
        yield list(held)
