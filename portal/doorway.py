"""What every request passes before Django: room is kept for receiving, and bodies get a length.

A download holds its thread until the last byte has left, which is after Django has finished with
it. So the places are counted here, in each web process.
"""

import json
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from datetime import date
from threading import BoundedSemaphore
from typing import Any
from urllib.parse import parse_qsl

from midp.common.findings import Finding
from midp.reading.limits import MB

Environ = dict[str, Any]
Application = Callable[[Environ, Any], Iterable[bytes]]

THREADS = 16
PLACES = {"any read": 12, "long public read": 2, "report": 2}
LONG_DAYS = 62
STALLED_SECONDS = 60
LONGEST_BODY, LONGEST_TRADES = 32 * MB, 201 * MB

_RECEIVING_PAGES = re.compile(
    r"/(healthz|sign-in/.*|submissions/new/.*|period-data/new/|days/[^/]+/correct/|static/.*)"
)
_REPORTS = re.compile(
    r"(/api/v1)?/oversight/(performance|reconciliation|review|audit|evidence|trades)/"
)
_RANGED = re.compile(r"/(data|api/v1/published|api/v1/market-index|bmrs)/")
_WORK = re.compile(r"(/api/v1)?/(check|rules|price|price/compare)/")


def with_doorway(application: Application) -> Application:
    places = {name: BoundedSemaphore(count) for name, count in PLACES.items()}

    def doorway(environ: Environ, start_response: Any) -> Iterable[bytes]:
        if connection := environ.get("gunicorn.socket"):
            connection.settimeout(STALLED_SECONDS)
        with ExitStack() as held:
            for name in needs(environ):
                if not places[name].acquire(blocking=False):
                    message = "The portal is busy with other downloads. Try again shortly."
                    return _refuse(
                        environ, start_response, "503 Service Unavailable", "busy", message
                    )
                held.callback(places[name].release)
            if not _measure_body(environ, held):
                message = "The request is too large. Send it in parts."
                return _refuse(
                    environ, start_response, "400 Bad Request", "file_too_large", message
                )
            body = application(environ, start_response)
            held.callback(getattr(body, "close", tuple))
            return _Closing(body, held.pop_all())

    return doorway


class _Closing:
    def __init__(self, body: Iterable[bytes], held: ExitStack) -> None:
        self.body, self.close = body, held.close

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.body)


def needs(environ: Environ) -> list[str]:
    """The places that a request must take. One that brings data in needs none."""
    path = environ.get("PATH_INFO", "")
    if _REPORTS.fullmatch(path):
        return ["report", "any read"]
    if environ["REQUEST_METHOD"] not in ("GET", "HEAD"):
        if not _WORK.fullmatch(path):
            return []
        small = re.fullmatch("[0-9]{1,6}", environ.get("CONTENT_LENGTH", ""))
        return ["any read"] if small else ["long public read", "any read"]
    if _RECEIVING_PAGES.fullmatch(path):
        return []
    long = _RANGED.match(path) and _days_asked(environ.get("QUERY_STRING", "")) > LONG_DAYS
    long = long or path == "/data/market-index/year/"
    return ["long public read", "any read"] if long else ["any read"]


def _days_asked(query: str) -> int:
    given = {name.lower(): value.strip()[:10] for name, value in parse_qsl(query)}
    try:
        first = date.fromisoformat(given["from"]) if "from" in given else None
        last = date.fromisoformat(given["to"]) if "to" in given else date.max
    except ValueError:
        return LONG_DAYS + 1  # Pages take other spellings of a date.
    return (last - first).days if first else 0


def _measure_body(environ: Environ, held: ExitStack) -> bool:
    """Django reads a chunked body as empty, so it is gathered first. False if it is too large."""
    if (
        environ.get("CONTENT_LENGTH")
        or "chunked" not in environ.get("HTTP_TRANSFER_ENCODING", "").lower()
    ):
        return True
    limit = LONGEST_TRADES if environ["PATH_INFO"].endswith("/trades/") else LONGEST_BODY
    body = held.enter_context(tempfile.SpooledTemporaryFile(MB))  # noqa: SIM115
    while chunk := environ["wsgi.input"].read(MB):
        body.write(chunk)
        if body.tell() > limit:
            return False
    environ |= {"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
    body.seek(0)
    return True


def _refuse(
    environ: Environ, start_response: Any, status: str, code: str, message: str
) -> list[bytes]:
    body, kind = message, "text/plain; charset=utf-8"
    if environ.get("PATH_INFO", "").startswith(("/api/", "/bmrs/")):
        findings = [Finding.error(code, message).as_json()]
        body, kind = json.dumps({"findings": findings}), "application/json"
    wait = [("Retry-After", "10")] if code == "busy" else []
    start_response(status, [("Content-Type", kind), ("Content-Length", str(len(body))), *wait])
    return [body.encode()]
