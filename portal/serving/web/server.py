"""One web process. `serve` starts each with the number of a socket that is already listening.

waitress reads every request whole, and writes every answer, from one thread, so a slow client costs
only its connection. Added here are the time of arrival, a queue for each cost, and time-outs.
"""

import logging
import resource
import signal
import socket
import sys
import threading
from contextlib import suppress
from typing import Any
from wsgiref.types import WSGIApplication, WSGIEnvironment

from waitress import wasyncore
from waitress.adjustments import Adjustments
from waitress.buffers import OverflowableBuffer
from waitress.channel import ClientDisconnected, HTTPChannel
from waitress.server import TcpWSGIServer
from waitress.task import WSGITask

from midp.common.arrival import STAMP
from midp.common.costs import COST_KEY, Cost
from midp.reading.large_files import one_large_file_at_a_time
from portal.serving.web.body import LONGEST_READ
from portal.serving.web.pools import LIMITS, Pool
from portal.serving.web.refusals import BUSY, STALLED, STALLED_REQUEST_SECONDS
from portal.serving.web.request import IncomingRequest

logger = logging.getLogger(__name__)

KB = 1024
# A slow reader's progress shows only each time that it has emptied much of its own buffer.
STALLED_ANSWER_SECONDS = 900
CONNECTIONS = 1000
FILES_PER_CONNECTION = 4  # Its socket, its request and its answer, with one to spare.


class RequestTask(WSGITask):
    """The work of calling the application for one request, and writing its answer."""

    request: IncomingRequest

    @one_large_file_at_a_time()  # A streamed answer holds its rows until it has been written.
    def service(self) -> None:
        super().service()

    def finish(self) -> None:
        if self.request.command == "HEAD":
            self.write(b"")  # The headers, and not even the chunk that ends a body.
        else:
            super().finish()

    def get_environment(self) -> WSGIEnvironment:
        """Return the WSGI environ, with the request's time of arrival and its cost."""
        environ = dict(super().get_environment())
        environ[STAMP] = self.request.arrived_at
        environ[COST_KEY] = self.request.cost
        # With this, a file would stay in memory for as long as its reader took.
        del environ["wsgi.file_wrapper"]
        is_local = environ["REMOTE_ADDR"] in ("127.0.0.1", "::1")
        if is_local and environ.get("HTTP_X_FORWARDED_PROTO") == "https":  # As gunicorn does.
            environ["wsgi.url_scheme"] = "https"
        return environ


class ClientConnection(HTTPChannel):
    """One client's connection, which is dropped if the client stalls."""

    parser_class = IncomingRequest
    task_class = RequestTask
    request: IncomingRequest | None
    total_outbufs_len: int

    def send_continue(self) -> None:
        """Send 100 Continue, unless the request is already whole.

        waitress would otherwise go on to wait for a body that has already come.
        """
        if self.request and self.request.completed:
            self.request.expect_continue = False
        else:
            super().send_continue()

    def write_soon(self, data: bytes) -> int:
        """Cut off an answer that cannot be held on disk, as waitress would send it with a hole."""
        with self.outbuf_lock:
            try:
                return super().write_soon(data)
            except OSError as error:
                logger.error("An answer could not be held on disk: %s", error)
                self._discard_answer()
                raise ClientDisconnected from error

    def _discard_answer(self) -> None:
        for buffer in self.outbufs:
            with suppress(OSError):
                buffer.close()
        self.outbufs[:] = [OverflowableBuffer(self.adj.outbuf_overflow)]
        self.total_outbufs_len = 0

    def drop_if_stalled(self, now: float) -> None:
        """Close the connection, or answer 408, if the client has kept it waiting for too long."""
        quiet_for = now - self.last_activity
        if self.requests:
            return  # The client is waiting for the portal.
        if self.total_outbufs_len:
            if quiet_for > STALLED_ANSWER_SECONDS:
                self.handle_close()
        elif self.request is None or not self.request.has_begun:
            if quiet_for > STALLED_REQUEST_SECONDS:
                self.handle_close()
        else:
            # A body may trickle in for as long as it needs, but headers may not.
            waited = quiet_for if self.request.headers_finished else now - self.request.began_at
            if waited > STALLED_REQUEST_SECONDS:
                self._refuse_as_stalled(self.request)

    def _refuse_as_stalled(self, request: IncomingRequest) -> None:
        request.refuse(STALLED)
        with self.requests_lock:
            self.requests.append(request)
            self.request = None
        self.server.add_task(self)


class Dispatcher:
    """Gives each whole request to the pool for its cost."""

    def __init__(self) -> None:
        self.pools = {cost: Pool(cost.name.lower(), limit) for cost, limit in LIMITS.items()}

    def add_task(self, channel: Any) -> None:
        """Queue a connection's next request, or refuse it as busy if its queue is full."""
        request: IncomingRequest = channel.requests[0]
        if not self.pools[request.cost].offer(channel.service, request.sender):
            request.refuse(BUSY)
            self.pools[Cost.SLIGHT].offer(channel.service, request.sender)


class Server(TcpWSGIServer):
    """A waitress server on a given socket, with a pool of threads for each cost."""

    channel_class = ClientConnection
    active_channels: dict[int, ClientConnection]

    def __init__(self, application: WSGIApplication, listener: socket.socket) -> None:
        self.sockets: dict[int, Any] = {}
        options: dict[str, Any] = {
            "_sock": listener,
            "bind_socket": False,
            "sockinfo": (listener.family, listener.type, listener.proto, listener.getsockname()),
            "dispatcher": Dispatcher(),
            "adj": _adjustments(),
        }
        super().__init__(application, self.sockets, **options)

    def set_socket_options(self, conn: socket.socket) -> None:
        super().set_socket_options(conn)
        # Otherwise the kernel takes megabytes of an answer at once, and a slow reader looks idle.
        conn.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, 128 * KB)

    def maintenance(self, now: float) -> None:
        """Drop stalled connections. waitress calls this about once a second."""
        for channel in list(self.active_channels.values()):
            channel.drop_if_stalled(now)

    def run_until(self, stopping: threading.Event) -> None:
        """Serve until `stopping` is set, and then finish the requests that have been read."""
        while not stopping.is_set() or self._has_work():
            self.accepting = not stopping.is_set()
            wasyncore.loop(timeout=0.25, use_poll=True, map=self.sockets, count=1)
        wasyncore.close_all(self.sockets)

    def _has_work(self) -> bool:
        return any(
            each.requests or each.total_outbufs_len for each in self.active_channels.values()
        )


def _adjustments() -> Adjustments:
    return Adjustments(
        backlog=2048,
        connection_limit=min(CONNECTIONS, _allow_more_files() // FILES_PER_CONNECTION),
        cleanup_interval=1,
        recv_bytes=256 * KB,
        max_request_header_size=64 * KB,
        max_request_body_size=LONGEST_READ,
        # A larger answer moves to disk, so that none ever waits for its reader.
        outbuf_overflow=128 * KB,
        outbuf_high_watermark=sys.maxsize,
        clear_untrusted_proxy_headers=False,  # MIDP_PROXIES decides what is believed.
        ident="midp-portal",
    )


def _allow_more_files() -> int:
    """Raise the limit on open files as far as is needed and allowed, and return it."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = CONNECTIONS * FILES_PER_CONNECTION
    if hard != resource.RLIM_INFINITY:
        wanted = min(wanted, hard)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]


def main() -> None:
    """Serve on the socket whose number is the first argument, until SIGTERM."""
    from portal.wsgi import application

    stopping = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    Server(application, socket.socket(fileno=int(sys.argv[1]))).run_until(stopping)


if __name__ == "__main__":
    main()
