"""Making data cheap to fetch again: 304 for what is public, and gzip for what the API reads."""

import hashlib

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.middleware.gzip import GZipMiddleware
from django.utils import timezone
from django.utils.cache import get_conditional_response, patch_cache_control, set_response_etag

from midp.access.api.authentication import Public
from midp.access.middleware import Handler
from midp.submissions.api.market_day import change_marker
from settlement import calendar

_DATA = ("application/json", "application/xml", "application/vnd.oai", "text/csv")


def etags_and_gzip(get_response: Handler) -> Handler:
    """Make the middleware that compresses data fetched by GET, and gives public data an ETag."""
    # A page has a CSRF token, and a POST may give a new secret, so neither is ever compressed.
    compress = GZipMiddleware(get_response).process_response

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        is_data = response.get("Content-Type", "").startswith(_DATA)
        if request.method not in ("GET", "HEAD") or response.status_code != 200 or not is_data:
            return response
        if _is_public(request):
            if isinstance(response, HttpResponse):
                set_response_etag(response)
            else:
                response["ETag"] = _etag_of_stream(request, response)
            patch_cache_control(response, no_cache=True)
        response = compress(request, response)
        if etag := response.get("ETag"):
            return get_conditional_response(request, etag, response=response) or response  # type: ignore[arg-type]
        return response

    return middleware


def _is_public(request: HttpRequest) -> bool:
    """Return whether a request was answered by an API view that anyone may read."""
    if request.resolver_match is None:
        return False
    view_class = getattr(request.resolver_match.func, "cls", object)
    return issubclass(view_class, Public)


def _etag_of_stream(request: HttpRequest, response: HttpResponseBase) -> str:
    """Return an ETag for a streamed response, from all that its rows could depend on.

    The rows themselves cannot be hashed, because they are read only later.
    """
    basis = (
        request.get_full_path(),
        response["Content-Type"],
        change_marker(),
        calendar.period_at(timezone.now()),
    )
    return f'W/"{hashlib.sha256(ascii(basis).encode()).hexdigest()[:32]}"'
