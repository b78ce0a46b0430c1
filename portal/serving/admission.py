"""What every request passes before Django.

The portal's own server has already taken it in whole, stamped it and queued it by its cost. Any
other, such as gunicorn, has given it a thread at once, so as much as can be of that is done here.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, nullcontext
from threading import BoundedSemaphore
from typing import Any

from django.core.handlers.wsgi import LimitedStream
from django.utils import timezone

from midp.common.arrival import STAMP
from midp.common.costs import MB, Cost, cost_of, largest_body_for
from midp.common.routing import view_at
from portal.serving.web.body import LONGEST_READ, RequestBody
from portal.serving.web.pools import LIMITS
from portal.serving.web.priority import ReceivingFirst
from portal.serving.web.refusals import BUSY, STALLED, Refusal

Environ = dict[str, Any]
Application = Callable[[Environ, Any], Iterable[bytes]]

THREADS = 16  # In each process of the documented gunicorn line.
NEVER_TURNED_AWAY = (Cost.SLIGHT, Cost.RECEIVING)
SHARED_PLACES = 12  # For all the rest together.
# How many requests may hold a thread, whether running or waiting for their turn to run.
PLACES = {
    Cost.ORDINARY: SHARED_PLACES,
    Cost.PASSWORD: 3,
    Cost.PRICING: 4,
    Cost.UNPACKING: 4,
    Cost.LONG_READ: 2,
    Cost.REPORT: 2,
}
STALLED_REQUEST_SECONDS = 60


def with_admission_control(application: Application) -> Application:
    places, priority = _Places(), ReceivingFirst()

    def doorway(environ: Environ, start_response: Any) -> Iterable[bytes]:
        with ExitStack() as held:
            refusal = None
            if STAMP not in environ:
                refusal = _read_body(environ, held) or places.take(_cost(environ), held)
            if refusal:
                status, headers, text = refusal.response(environ.get("PATH_INFO", ""))
                start_response(status, [*headers, ("Content-Length", str(len(text)))])
                body: Iterable[bytes] = [text]
            else:
                body = answer(environ, start_response, held)
            # Django gives a body even for HEAD, and waitress would send it.
            return _ClosingBody([] if environ["REQUEST_METHOD"] == "HEAD" else body, held.pop_all())

    def answer(environ: Environ, start_response: Any, held: ExitStack) -> Iterable[bytes]:
        cost = _cost(environ)
        with priority.receiving() if cost is Cost.RECEIVING else nullcontext():
            body = application(environ, start_response)
        held.callback(getattr(body, "close", tuple))
        return priority.giving_way(body) if cost is Cost.LONG_READ else body

    return doorway


def _cost(environ: Environ) -> Cost:
    length = environ.get("CONTENT_LENGTH", "")
    return cost_of(
        view_at(environ.get("PATH_INFO", "")),
        environ["REQUEST_METHOD"],
        environ.get("QUERY_STRING", ""),
        int(length) if length.isdecimal() else 0,
    )


class _ClosingBody:
    """A download keeps its place until the last byte has left, which is after Django is done."""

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

    def take(self, cost: Cost, held: ExitStack) -> Refusal | None:
        if cost in NEVER_TURNED_AWAY:
            return None
        for places in (self.holding[cost], self.shared):
            if not places.acquire(blocking=False):
                return BUSY
            held.callback(places.release)
        held.enter_context(self.running[cost])
        return None


def _read_body(environ: Environ, held: ExitStack) -> Refusal | None:
    """Gather the body, give it a length even if it was chunked, and stamp its last byte."""
    if connection := environ.get("gunicorn.socket"):
        connection.settimeout(STALLED_REQUEST_SECONDS)
    announced = environ.get("CONTENT_LENGTH", "")
    length = int(announced) if announced.isdecimal() else 0
    is_chunked = not length and "chunked" in environ.get("HTTP_TRANSFER_ENCODING", "").lower()
    body = RequestBody(largest_body_for(view_at(environ.get("PATH_INFO", ""))), length)
    held.callback(body.close)
    stream = LimitedStream(environ["wsgi.input"], LONGEST_READ if is_chunked else length)
    try:
        while chunk := stream.read(MB):
            body.append(chunk)
    except OSError:
        return STALLED
    if body.refusal or len(body) < length:
        return body.refusal or STALLED
    environ |= {"CONTENT_LENGTH": str(len(body)), "wsgi.input": body.getfile()}
    environ[STAMP] = timezone.now()
    return None
