"""The answers that are given to a request that never reaches Django's views."""

import json
from http import HTTPStatus
from typing import NamedTuple

from django.template.loader import render_to_string

from midp.common.findings import Finding

# How long a sender may pause before its request is refused as stalled.
STALLED_REQUEST_SECONDS = 60


class Refusal(NamedTuple):
    """The status and the finding with which the server turns a request away."""

    status: HTTPStatus
    finding: Finding

    def response(self, path: str) -> tuple[str, list[tuple[str, str]], bytes]:
        """Return the status line, headers and body: JSON for the API, and otherwise a page."""
        is_temporary = self.status is HTTPStatus.SERVICE_UNAVAILABLE
        if path.startswith(("/api/", "/bmrs/")):
            body = json.dumps({"findings": [self.finding.as_json()]})
            headers = [("Content-Type", "application/json")]
        else:
            context = {"message": self.finding.message}
            body = render_to_string("503.html" if is_temporary else "400.html", context)
            headers = [("Content-Type", "text/html; charset=utf-8")]
        if is_temporary:
            headers.append(("Retry-After", "5"))
        return f"{self.status.value} {self.status.phrase}", headers, body.encode()


BUSY = Refusal(
    HTTPStatus.SERVICE_UNAVAILABLE,
    Finding.error("busy", "The portal is busy with other requests like this."),
)
TOO_LARGE = Refusal(
    HTTPStatus.BAD_REQUEST,
    Finding.error(
        "file_too_large",
        "That is too much to send at once. Save it as files of up to 25 MB, and send those.",
    ),
)
STALLED = Refusal(
    HTTPStatus.REQUEST_TIMEOUT,
    Finding.error(
        "request_stalled", "The request stopped before its end. Nothing is stored. Send it again."
    ),
)
DISK_FULL = Refusal(
    HTTPStatus.SERVICE_UNAVAILABLE,
    Finding.error("storage_unavailable", "The portal's disk is full. Nothing is stored."),
)
