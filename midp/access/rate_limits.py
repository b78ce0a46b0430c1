"""Rate limits, counted by the minute in each web process's memory so that they cost no query."""

import re
from collections.abc import Callable
from functools import wraps
from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from rest_framework import permissions, throttling

from midp.common.proxies import forwarded_entries

WINDOW = 60
_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")


def client_address(request: Any) -> str | None:
    """Who sent a request, as the outermost of our own proxies saw it."""
    if forwarded := forwarded_entries(request):
        given = forwarded[0].partition(";")[0]  # Its time of arrival may follow.
        ported = _WITH_PORT.fullmatch(given)  # As some load balancers write it.
        try:
            return str(ip_address((ported[1] or ported[2]) if ported else given))
        except ValueError:
            pass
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
    """By user rather than by token, or making more tokens would raise the limit."""

    def allow_request(self, request: Any, view: Any) -> bool:
        if request.user.is_authenticated:
            self.seconds = count_request("api", request.user.pk)
        else:
            self.seconds = count_request("anonymous", client_address(request))
        return not self.seconds

    def wait(self) -> int:
        return self.seconds


class FormThrottle(ApiThrottle):
    """For a public route that does as much work as a form."""

    def allow_request(self, request: Any, view: Any) -> bool:
        self.seconds = count_request("form", f"{type(view).__name__}:{client_address(request)}")
        return not self.seconds


def too_many_requests(request: HttpRequest, template: str, seconds: int) -> HttpResponse:
    response = render(request, template, {"seconds": seconds, "minutes": seconds // 60}, status=429)
    response["Retry-After"] = str(seconds)
    return response


def rate_limited(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Limit how often one address may send a page's form. Looking at the page is free."""

    @wraps(view)
    def limited(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.method not in permissions.SAFE_METHODS and (
            seconds := count_request("form", f"{id(view)}:{client_address(request)}")
        ):
            return too_many_requests(request, "access/slow_down.html", seconds)
        return view(request, *args, **kwargs)

    return limited
