"""When a request's last byte came, which is what makes data late or on time."""

from datetime import datetime
from typing import Any

from django.utils import timezone


def arrived_at(request: Any) -> datetime:
    """Ask before anything that could wait. The first answer stands."""
    request = getattr(request, "_request", request)  # DRF wraps Django's.
    if not hasattr(request, "arrived_at"):
        _ = request.POST if request.content_type == "multipart/form-data" else request.body
        request.arrived_at = timezone.now()
    instant: datetime = request.arrived_at
    return instant
