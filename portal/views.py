import errno
import sys
from typing import Any

from django.core.exceptions import (
    DisallowedHost,
    RequestDataTooBig,
    TooManyFieldsSent,
    TooManyFilesSent,
)
from django.db import DatabaseError, InterfaceError, InternalError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.views.defaults import page_not_found

from midp.common.costs import Cost, costs
from midp.common.findings import Finding
from midp.publication.pages import front_page
from portal.navigation import start_page


@costs(Cost.ORDINARY)
def home(request: HttpRequest) -> HttpResponse:
    name = start_page(request)
    return redirect(name) if name else front_page(request)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": "There is no such route."}, status=404)
    return page_not_found(request, exception)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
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


def failed(request: HttpRequest) -> HttpResponse:
    """Say so when the cause is the database or its disk, as trying again later will then work."""
    error = sys.exception()
    storage = (
        isinstance(error, OperationalError | InterfaceError | InternalError)
        or type(error) is DatabaseError  # A damaged file.
    ) or (
        isinstance(error, OSError)
        and error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT, errno.EROFS)
    )
    finding = Finding.error("server_error", "Something went wrong at our end.")
    if storage:
        message = (
            "The portal's database is unavailable, busy, read-only or full. Nothing is half stored."
        )
        finding = Finding.error("storage_unavailable", message)
    options: dict[str, Any] = (
        {"status": 503, "headers": {"Retry-After": "5"}} if storage else {"status": 500}
    )
    if request.path.startswith(("/api/", "/bmrs/")):
        return JsonResponse({"findings": [finding.as_json()]}, **options)
    context = {"message": finding.message, "id": getattr(request, "id", "")}
    return HttpResponse(render_to_string("500.html", context), **options)
