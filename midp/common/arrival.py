"""When a request's last byte arrived, which is what makes data late or on time."""

import re
from datetime import UTC, datetime, timedelta

from django.http import HttpRequest
from django.utils import timezone

from midp.common.proxies import forwarded_entries

# The key under which the web server puts the instant in the WSGI environ. No header has this name.
STAMP = "midp.arrived_at"
_ARRIVAL_KEY = "midp.earliest_arrival"  # The same, once the proxies' stamps have been compared.
# No request waits this long behind a proxy, so an older stamp means that its clock is wrong.
OLDEST_PROXY_STAMP = timedelta(minutes=5)
_PROXY_STAMP = re.compile(r";t=([0-9]{10})\.([0-9]{3})$")


def arrived_at(request: HttpRequest) -> datetime:
    """Return when a request arrived: the earliest of the web server's and our proxies' stamps.

    The answer is kept on the request, so every later call gives the same.
    """
    request = getattr(request, "_request", request)  # DRF wraps Django's.
    if _ARRIVAL_KEY not in request.META:
        own = request.META.get(STAMP) or _read_to_the_end(request)
        believable = (at for at in _proxy_stamps(request) if own - at <= OLDEST_PROXY_STAMP)
        request.META[_ARRIVAL_KEY] = min([own, *believable])
    instant: datetime = request.META[_ARRIVAL_KEY]
    return instant


def _read_to_the_end(request: HttpRequest) -> datetime:
    """Read a request's body and return the time. This is for one that no server has stamped."""
    _ = request.POST if request.content_type == "multipart/form-data" else request.body
    return timezone.now()


def _proxy_stamps(request: HttpRequest) -> list[datetime]:
    """Return the times of arrival that our own proxies have given.

    A proxy puts its stamp in its own entry of X-Forwarded-For, as in `203.0.113.9;t=...`. If the
    stamp had a header of its own, a caller's forgery would pass through any proxy that did not set
    that header.
    """
    stamps = []
    for entry in forwarded_entries(request):
        if match := _PROXY_STAMP.search(entry):
            seconds, milliseconds = map(int, match.groups())
            stamps.append(
                datetime.fromtimestamp(seconds, UTC) + timedelta(milliseconds=milliseconds)
            )
    return stamps
