"""Admission control: the WSGI wrapper that every request passes through before Django.

The portal's own server has already read a request whole, stamped its arrival and queued it by its
cost. Any other server, such as gunicorn, gives it a thread at once, so the wrapper reads and stamps
it, and limits how many requests of each cost may hold a thread.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, nullcontext
from threading import BoundedSemaphore
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.core.handlers.wsgi import LimitedStream
from django.utils import timezone

from midp.common.arrival import STAMP
from midp.common.costs import MB, Cost, content_length, largest_body_for, request_cost
from midp.common.routing import view_at
from portal.serving.web.body import LONGEST_READ, RequestBody
from portal.serving.web.pools import LIMITS
from portal.serving.web.priority import ReceivingFirst
from portal.serving.web.refusals import BUSY, STALLED, STALLED_REQUEST_SECONDS, Refusal

Environ = WSGIEnvironment
Application = WSGIApplication

THREADS = 16  # In each process of the documented gunicorn line.
NEVER_TURNED_AWAY = (Cost.SLIGHT, Cost.RECEIVING)
_RESERVED_THREADS = 4  # For the costs that are never turned away.
SHARED_PLACES = THREADS - _RESERVED_THREADS  # For all the other costs together.
# How many requests of each cost may hold a thread, whether running or waiting to run.
PLACES = {
    Cost.ORDINARY: SHARED_PLACES,
    Cost.PASSWORD: 3,
    Cost.PRICING: 4,
    Cost.UNPACKING: 4,
    Cost.LONG_READ: 2,
    Cost.REPORT: 2,
}


def with_admission_control(application: Application) -> Application:
    """Wrap a WSGI application so that no other request can delay the receiving of data."""
    places, priority = _Places(), ReceivingFirst()

    def admit(environ: Environ, start_response: StartResponse) -> Iterable[bytes]:
        with ExitStack() as held:
            refusal = None
            if STAMP not in environ:  # It did not come through the portal's own server.
                refusal = _read_body(environ, held) or places.acquire(request_cost(environ), held)
            if refusal:
                body = _refuse(refusal, environ, start_response)
            else:
                body = answer(environ, start_response, held)
            # Django gives a body even for HEAD, and waitress would send it.
            return _ClosingBody([] if environ["REQUEST_METHOD"] == "HEAD" else body, held.pop_all())

    def answer(environ: Environ, start_response: StartResponse, held: ExitStack) -> Iterable[bytes]:
        cost = request_cost(environ)
        with priority.receiving() if cost is Cost.RECEIVING else nullcontext():
            body = application(environ, start_response)
        if hasattr(body, "close"):
            held.callback(body.close)
        return priority.giving_way(body) if cost is Cost.LONG_READ else body

    return admit


def _refuse(refusal: Refusal, environ: Environ, start_response: StartResponse) -> Iterable[bytes]:
    """Start the response for a refusal, and return its body."""
    status, headers, text = refusal.response(environ.get("PATH_INFO", ""))
    start_response(status, [*headers, ("Content-Length", str(len(text)))])
    return [text]


class _ClosingBody:
    """A response's body, which releases all that its request holds when the server closes it.

    A download thus keeps its place until the last byte has left, which is after Django is done.
    """

    def __init__(self, body: Iterable[bytes], held: ExitStack) -> None:
        self.body, self.close = body, held.close

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.body)


class _Places:
    """Keeps some of a process's threads free for receiving, and heavy work to a few at a time."""

    def __init__(self) -> None:
        self.shared = BoundedSemaphore(SHARED_PLACES)
        self.holding = {cost: BoundedSemaphore(count) for cost, count in PLACES.items()}
        self.running = {cost: BoundedSemaphore(LIMITS[cost].threads) for cost in PLACES}

    def acquire(self, cost: Cost, held: ExitStack) -> Refusal | None:
        """Take a place until `held` closes, and wait to run. Return BUSY if no place is free."""
        if cost in NEVER_TURNED_AWAY:
            return None
        for places in (self.holding[cost], self.shared):
            if not places.acquire(blocking=False):
                return BUSY
            held.callback(places.release)
        held.enter_context(self.running[cost])
        return None


def _read_body(environ: Environ, held: ExitStack) -> Refusal | None:
    """Read the whole body into the environ and stamp its arrival, or return why it is refused.

    Afterwards the request has a length, even if it was chunked.
    """
    if connection := environ.get("gunicorn.socket"):
        connection.settimeout(STALLED_REQUEST_SECONDS)
    length = content_length(environ)
    is_chunked = not length and "chunked" in environ.get("HTTP_TRANSFER_ENCODING", "").lower()
    body = RequestBody(largest_body_for(view_at(environ.get("PATH_INFO", ""))), length)
    held.callback(body.close)
    stream = LimitedStream(environ["wsgi.input"], LONGEST_READ if is_chunked else length)
    try:
        while chunk := stream.read(MB):
            body.append(chunk)
    except OSError:
        return STALLED
    if body.refusal:
        return body.refusal
    if len(body) < length:
        return STALLED
    environ |= {"CONTENT_LENGTH": str(len(body)), "wsgi.input": body.getfile()}
    environ[STAMP] = timezone.now()
    return None
