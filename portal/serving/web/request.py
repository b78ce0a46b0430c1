"""One request as waitress takes it in: its body is limited, and its last byte is stamped."""

import time
from datetime import datetime
from functools import cached_property
from typing import Any

from django.conf import settings
from django.http.cookie import parse_cookie
from django.utils import timezone
from waitress.parser import HTTPRequestParser, ParsingError
from waitress.utilities import Error

from midp.common.costs import Cost, cost_of, largest_body_for
from midp.common.routing import view_at
from portal.serving.web.body import RequestBody
from portal.serving.web.refusals import Refusal


class IncomingRequest(HTTPRequestParser):
    arrived_at: datetime | None = None
    body: RequestBody | None = None
    # For a request that is refused before its first line has been read.
    command, path, query = "GET", "", ""

    def __init__(self, adj: Any) -> None:
        super().__init__(adj)
        self.began_at = time.time()

    def parse_header(self, header_plus: bytes) -> None:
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
        consumed = super().received(data)
        if self.completed:
            self.arrived_at = timezone.now()
            if self.body is not None and self.body.refusal:
                self.refuse(self.body.refusal)
        return consumed

    def refuse(self, refusal: Refusal) -> None:
        self.error = _RefusalError(refusal, self.path)

    @property
    def has_begun(self) -> bool:
        """Some clients send a blank line after a request, which is not the start of another."""
        return bool(self.headers_finished or self.header_plus.strip())

    @cached_property
    def cost(self) -> Cost:
        if self.error:
            return Cost.SLIGHT
        return cost_of(view_at(self.path), self.command.upper(), self.query, len(self.body or ()))

    @property
    def sender(self) -> tuple[str, str]:
        """Who sent it and to where, as nearly as can be told without the database."""
        session = parse_cookie(self.headers.get("COOKIE", "")).get(settings.SESSION_COOKIE_NAME, "")
        return self.headers.get("AUTHORIZATION") or session, self.path


class _RefusalError(Error):
    def __init__(self, refusal: Refusal, path: str) -> None:
        self._refusal, self._path = refusal, path

    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], bytes]:
        return self._refusal.response(self._path)
