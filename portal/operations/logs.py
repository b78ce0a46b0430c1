"""Log lines that name their request or task, and hold no secret."""

import logging
import re
import time
import uuid
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from django.http import HttpRequest, HttpResponseBase

_Handler = Callable[[HttpRequest], HttpResponseBase]

logger = logging.getLogger("portal.requests")

request_id: ContextVar[str] = ContextVar("request_id", default="-")

_GIVEN_ID = re.compile(r"[A-Za-z0-9_-]{8,64}")
_SECRETS = re.compile(
    r"(?<=midp_)[\w-]{40,}"  # An API token
    r"|(?<=whsec_)[\w+/=]+"  # A webhook's key
    r"|(?<=://)[^/\s@]*:[^/\s]*(?=@)"  # A password in an address
    r"|(?<=/join/)[^\s/]+|(?<=/reset/)[^\s/]+/[^\s/]+"  # A link that signs someone in
)


class Formatter(logging.Formatter):
    """Adds the id of the request or task to a log line, and hides any secret in it."""

    def format(self, record: logging.LogRecord) -> str:
        # Django logs a failed response after the middleware has finished with it.
        request = getattr(record, "request", None)
        record.request_id = getattr(request, "id", None) or request_id.get()
        return _SECRETS.sub("[hidden]", super().format(record))


def identify_requests(get_response: _Handler) -> _Handler:
    """Make the middleware that gives each request an id, and logs its status and duration.

    The id is the caller's X-Request-ID if that is well formed. The response carries it too.
    """

    def middleware(request: Any) -> HttpResponseBase:
        given = request.META.get("HTTP_X_REQUEST_ID", "")
        request.id = given if _GIVEN_ID.fullmatch(given) else uuid.uuid4().hex
        reset, started = request_id.set(request.id), time.monotonic()
        try:
            response = get_response(request)
            response["X-Request-ID"] = request.id
            elapsed = round(1000 * (time.monotonic() - started))
            logger.info(
                "%s %a %s %s ms", request.method, request.path, response.status_code, elapsed
            )
            return response
        finally:
            request_id.reset(reset)

    return middleware
