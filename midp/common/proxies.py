"""What our own proxies say of a request."""

from typing import Any

from django.conf import settings


def forwarded_entries(request: Any) -> list[str]:
    """The entries that our proxies added to X-Forwarded-For, outermost first.

    A caller can write all that comes before them.
    """
    entries = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    if not 0 < settings.PROXIES <= len(entries):
        return []
    return [entry.strip() for entry in entries[-settings.PROXIES :]]
