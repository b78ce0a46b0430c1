"""Read what our own reverse proxies have added to a request."""

from django.conf import settings
from django.http import HttpRequest


def forwarded_entries(request: HttpRequest) -> list[str]:
    """Return the entries that our proxies added to X-Forwarded-For, outermost first.

    Any entries before those are the caller's own, and cannot be trusted.
    """
    entries = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    if not 0 < settings.PROXIES <= len(entries):
        return []
    return [entry.strip() for entry in entries[-settings.PROXIES :]]
