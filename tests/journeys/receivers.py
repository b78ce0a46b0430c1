"""A mail server and a webhook receiver on loopback. Each keeps its port and log over a restart."""

import threading
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

import standardwebhooks
from aiosmtpd.controller import Controller

from tests.journeys.harness import free_port


class Receiver:
    server = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        if self.server:
            self.stop()


class MailServer(Receiver):
    """Give `url` to the portal as EMAIL_URL. Addresses in `unknown` are refused."""

    def __init__(self):
        self.port = free_port()
        self.url = f"smtp://127.0.0.1:{self.port}"
        self.messages = []
        self.unknown = set()

    def start(self):
        self.server = Controller(
            self, "127.0.0.1", self.port, ready_timeout=60, server_hostname="localhost"
        )
        self.server.start()

    def stop(self):
        self.server.stop()
        self.server = None

    def to(self, address):
        return [message for message in self.messages if message["To"] == address]

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if address in self.unknown:
            return "550 No such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


class Call(NamedTuple):
    path: str
    headers: dict
    body: bytes

    def verified(self, secret):
        """The payload, or an exception if the signature is wrong."""
        return standardwebhooks.Webhook(secret).verify(self.body, self.headers)


class WebhookReceiver(Receiver):
    """Answers with `status`; with `trickle` set, it never finishes the answer's headers."""

    def __init__(self):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/hook"
        self.calls = []
        self.answered = []
        self.status = 204
        self.trickle = False
        self.retry_after = None

    def start(self, tls=None):
        receiver = self
        stopping = self.stopping = threading.Event()

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                receiver.calls.append(call := Call(self.path, dict(self.headers), body))
                if not receiver.trickle:
                    receiver.answered.append(call)
                self.send_response(receiver.status)
                self.send_header("Location", "/elsewhere")
                if receiver.retry_after:
                    self.send_header("Retry-After", receiver.retry_after)
                try:
                    while receiver.trickle and not stopping.wait(0.05):
                        self.flush_headers()
                        self.wfile.write(b"x")
                    self.end_headers()
                except ConnectionError:
                    return

            do_GET = do_POST  # noqa: N815

            def log_message(self, *args):
                """Keep the tests' output clean."""

        self.server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        if tls:
            self.server.socket = tls.wrap_socket(self.server.socket, server_side=True)
        threading.Thread(target=self.server.serve_forever, args=[0.02], daemon=True).start()

    def stop(self):
        self.stopping.set()
        self.server.shutdown()
        self.server.server_close()
        self.server = None
