"""One request as waitress reads it, with a limit on its body and a stamp of its arrival."""

import time
from datetime import datetime
from functools import cached_property
from typing import Any

from django.conf import settings
from django.http.cookie import parse_cookie
from django.utils import timezone
from waitress.adjustments import Adjustments
from waitress.parser import HTTPRequestParser, ParsingError
from waitress.utilities import Error

from midp.common.costs import Cost, cost_of, largest_body_for
from midp.common.routing import view_at
from portal.serving.web.body import RequestBody
from portal.serving.web.refusals import Refusal


class IncomingRequest(HTTPRequestParser):
    """A waitress request parser that also knows the request's arrival, cost and sender."""

    arrived_at: datetime | None = None
    body: RequestBody | None = None
    # For a request that is refused before its first line has been read.
    command, path, query = "GET", "", ""

    def __init__(self, adj: Adjustments) -> None:
        super().__init__(adj)
        self.began_at = time.time()

    def parse_header(self, header_plus: bytes) -> None:
        """Parse the first line and headers, and give any body a buffer with the view's limit."""
        try:
            super().parse_header(header_plus)
        except ValueError as error:  # Such as an address that cannot be split.
            raise ParsingError("The request's first line or headers are malformed.") from error
        self.path = "/" + self.path.lstrip("/")  # As waitress will give it to Django.
        receiver: Any = self.body_rcv
        if receiver is not None:
            largest = largest_body_for(view_at(self.path))
            self.body = receiver.buf = RequestBody(largest, self.content_length)

    def received(self, data: bytes) -> int:
        """Parse more bytes, and stamp the time if they complete the request."""
        consumed = super().received(data)
        if self.completed:
            self.arrived_at = timezone.now()
            if self.body is not None and self.body.refusal:
                self.refuse(self.body.refusal)
        return consumed

    def refuse(self, refusal: Refusal) -> None:
        """Have waitress answer with this refusal instead of calling the application."""
        self.error = _RefusalError(refusal, self.path)

    @property
    def has_begun(self) -> bool:
        """Whether any of a request has come. The blank line that some clients add is not one."""
        return bool(self.headers_finished or self.header_plus.strip())

    @cached_property
    def cost(self) -> Cost:
        """The cost by which the request is queued. Read it only once it is whole or refused."""
        if self.error:
            return Cost.SLIGHT
        return cost_of(view_at(self.path), self.command.upper(), self.query, len(self.body or ()))

    @property
    def sender(self) -> tuple[str, str]:
        """Who sent it and to where, as nearly as can be told without the database."""
        session = parse_cookie(self.headers.get("COOKIE", "")).get(settings.SESSION_COOKIE_NAME, "")
        return self.headers.get("AUTHORIZATION") or session, self.path


class _RefusalError(Error):
    """A refusal, in the form in which waitress sends its own errors."""

    def __init__(self, refusal: Refusal, path: str) -> None:
        self._refusal, self._path = refusal, path

    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], bytes]:
        return self._refusal.response(self._path)
