"""Rate limits, counted by the minute in each web process's memory so that they cost no query."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from ipaddress import ip_address

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from rest_framework import permissions, throttling
from rest_framework.request import Request

from midp.common.proxies import forwarded_entries

WINDOW = 60  # Seconds.
_WITH_PORT = re.compile(r"\[(?P<ipv6>.+)\](?::\d+)?|(?P<ipv4>[\d.]+):\d+")


def client_address(request: HttpRequest) -> str | None:
    """Return the sender's IP address, as our outermost proxy saw it or else as the server did."""
    if forwarded := forwarded_entries(request):
        given = forwarded[0].partition(";")[0]  # Its time of arrival may follow.
        if with_port := _WITH_PORT.fullmatch(given):  # As some load balancers write it.
            given = with_port["ipv6"] or with_port["ipv4"]
        with suppress(ValueError):
            return str(ip_address(given))
    return request.META.get("REMOTE_ADDR") or None


def count_request(limit: str, who: object) -> int:
    """Count a request, and return the seconds to wait if it is one too many, or else 0."""
    allowed = settings.RATE_LIMITS.get(limit)
    if not allowed:
        return 0
    window, elapsed = divmod(int(timezone.now().timestamp()), WINDOW)
    key = f"{limit}:{who}:{window}"
    try:
        count = 1 if cache.add(key, 1, 2 * WINDOW) else cache.incr(key)
    except ValueError:  # Evicted between the two calls.
        return 0
    return WINDOW - elapsed if count > allowed else 0


class ApiThrottle(throttling.BaseThrottle):
    """Limits API requests for each user, or for each address if there is no user.

    It does not count by token, or making more tokens would raise the limit.
    """

    def allow_request(self, request: Request, view: object) -> bool:
        if request.user.is_authenticated:
            self.seconds = count_request("api", request.user.pk)
        else:
            self.seconds = count_request("anonymous", client_address(request))
        return not self.seconds

    def wait(self) -> int:
        return self.seconds


class FormThrottle(ApiThrottle):
    """Applies the lower limit for forms to a public API route that does as much work as one."""

    def allow_request(self, request: Request, view: object) -> bool:
        self.seconds = count_request("form", f"{type(view).__name__}:{client_address(request)}")
        return not self.seconds


def too_many_requests(request: HttpRequest, template: str, seconds: int) -> HttpResponse:
    """Render a 429 page that says how long to wait."""
    response = render(request, template, {"seconds": seconds, "minutes": seconds // 60}, status=429)
    response["Retry-After"] = str(seconds)
    return response


def rate_limited(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Limit how often one address may send a page's form. Looking at the page is free."""

    @wraps(view)
    def limited(request: HttpRequest, *args: object, **kwargs: object) -> HttpResponseBase:
        if request.method not in permissions.SAFE_METHODS:
            seconds = count_request("form", f"{id(view)}:{client_address(request)}")
            if seconds:
                return too_many_requests(request, "access/slow_down.html", seconds)
        return view(request, *args, **kwargs)

    return limited
