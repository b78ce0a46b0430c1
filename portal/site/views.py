"""The home page, and the responses for errors: JSON for the API, and otherwise a page."""

import errno
import sys
from contextlib import suppress

from django.core.exceptions import (
    DisallowedHost,
    RequestDataTooBig,
    TooManyFieldsSent,
    TooManyFilesSent,
)
from django.db import DatabaseError, Error, InterfaceError, InternalError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.views.defaults import page_not_found

from midp.common.costs import Cost, costs
from midp.common.findings import Finding
from midp.publication.pages import front_page
from portal.operations import schema
from portal.site.navigation import start_page

NO_STORAGE = Finding.error(
    "storage_unavailable",
    "The portal's database is unavailable, busy, read-only or full. Nothing is half stored.",
)
UPGRADING = Finding.error("schema_mismatch", "The portal is being upgraded. Nothing is stored.")


@costs(Cost.ORDINARY)
def home(request: HttpRequest) -> HttpResponse:
    """Send a signed-in person to their own first page, and show anyone else the front page."""
    name = start_page(request)
    return redirect(name) if name else front_page(request)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answer 404."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": "There is no such route."}, status=404)
    return page_not_found(request, exception)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answer 400, and say so if the request was too large or was for an unknown host name."""
    finding = Finding.error("bad_request", "The request is malformed. Check it and send it again.")
    if isinstance(exception, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        message = (
            "That is too much to send at once. Save it as files of up to 25 MB, and send those."
        )
        finding = Finding.error("file_too_large", message)
    elif isinstance(exception, DisallowedHost):
        message = "The portal does not answer to this host name. It is set by MIDP_BASE_URL."
        finding = Finding.error("bad_request", message)
    if request.path.startswith(("/api/", "/bmrs/")):
        return JsonResponse({"findings": [finding.as_json()]}, status=400)
    return HttpResponse(render_to_string("400.html", {"message": finding.message}), status=400)


def server_error(request: HttpRequest) -> HttpResponse:
    """Answer an unhandled exception: 503 if storage or an upgrade caused it, and otherwise 500.

    A 503 tells the caller that trying again later will work.
    """
    error = sys.exception()
    if _is_storage_fault(error):
        return unavailable(request, NO_STORAGE)
    with suppress(Error):  # A migration may have come after this request began.
        if isinstance(error, DatabaseError) and schema.mismatch():
            return unavailable(request, UPGRADING)
    return _error_response(
        request, Finding.error("server_error", "Something went wrong at our end."), 500
    )


def unavailable(request: HttpRequest, why: Finding) -> HttpResponse:
    """Answer 503 with a finding, and ask the caller to try again in five seconds."""
    response = _error_response(request, why, 503)
    response["Retry-After"] = "5"
    return response


def _is_storage_fault(error: BaseException | None) -> bool:
    """Return whether an error means that the database or disk is down, full or damaged."""
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT, errno.EROFS)
    is_damaged_file = type(error) is DatabaseError
    return is_damaged_file or isinstance(error, OperationalError | InterfaceError | InternalError)


def _error_response(request: HttpRequest, finding: Finding, status: int) -> HttpResponse:
    if request.path.startswith(("/api/", "/bmrs/")):
        return JsonResponse({"findings": [finding.as_json()]}, status=status)
    context = {"message": finding.message, "id": getattr(request, "id", "")}
    return HttpResponse(render_to_string(f"{status}.html", context), status=status)
