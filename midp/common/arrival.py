"""When a request's last byte came, which is what makes data late or on time."""

import re
from datetime import UTC, datetime, timedelta
from typing import Any

from django.utils import timezone

from midp.common.proxies import forwarded_entries

# Where the web server puts the instant in the WSGI environment. No header can have this name.
STAMP = "midp.arrived_at"
# No request waits this long behind a proxy, so an older stamp means that its clock is wrong.
OLDEST_PROXY_STAMP = timedelta(minutes=5)
_PROXY_STAMP = re.compile(r";t=([0-9]{10})\.([0-9]{3})$")


def arrived_at(request: Any) -> datetime:
    """The web server's stamp, or the earlier one of a proxy of ours. The first answer stands."""
    request = getattr(request, "_request", request)  # DRF wraps Django's.
    if not hasattr(request, "arrived_at"):
        own = request.META.get(STAMP) or _read_to_the_end(request)
        believable = (at for at in _proxy_stamps(request) if own - at <= OLDEST_PROXY_STAMP)
        request.arrived_at = min([own, *believable])
    instant: datetime = request.arrived_at
    return instant


def _read_to_the_end(request: Any) -> datetime:
    """For a request that has not come through `portal.wsgi`."""
    _ = request.POST if request.content_type == "multipart/form-data" else request.body
    return timezone.now()


def _proxy_stamps(request: Any) -> list[datetime]:
    """A proxy puts its stamp in its own entry of X-Forwarded-For, as in `203.0.113.9;t=...`.

    In a header of its own, a caller's forgery would pass through any proxy that did not set it.
    """
    found = filter(None, map(_PROXY_STAMP.search, forwarded_entries(request)))
    return [
        datetime.fromtimestamp(int(each[1]), UTC) + timedelta(milliseconds=int(each[2]))
        for each in found
    ]
