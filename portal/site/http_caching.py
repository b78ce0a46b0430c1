"""Making data cheap to fetch again: 304 for what is public, and gzip for what the API reads."""

import hashlib

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.middleware.gzip import GZipMiddleware
from django.utils import timezone
from django.utils.cache import get_conditional_response, patch_cache_control, set_response_etag

from midp.access.api.authentication import Public
from midp.access.middleware import Handler
from midp.submissions.api.market_day import state
from settlement import calendar

_DATA = ("application/json", "application/xml", "application/vnd.oai", "text/csv")


def etags_and_gzip(get_response: Handler) -> Handler:
    # A page has a CSRF token, and a POST may give a new secret, so neither is ever compressed.
    compress = GZipMiddleware(get_response).process_response

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        is_data = response.get("Content-Type", "").startswith(_DATA)
        if request.method not in ("GET", "HEAD") or response.status_code != 200 or not is_data:
            return response
        view = getattr(request.resolver_match and request.resolver_match.func, "cls", object)
        if issubclass(view, Public):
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


def _etag_of_stream(request: HttpRequest, response: HttpResponseBase) -> str:
    """Its rows are read only later, so the tag is of all that they could depend on."""
    basis = (
        request.get_full_path(),
        response["Content-Type"],
        state(),
        calendar.period_at(timezone.now()),
    )
    return f'W/"{hashlib.sha256(ascii(basis).encode()).hexdigest()[:32]}"'
