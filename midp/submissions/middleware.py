"""Take each provider's uploads one at a time, in the order in which they arrived.

Whether an upload is accepted depends on those before it: a correction needs its report and a
reason, and an IDD file needs the next number. The ledger alone would admit them in any order.
"""

import logging
import time
from collections.abc import Callable
from datetime import datetime
from typing import TypeVar

from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from midp.access import tickets
from midp.access.middleware import Handler
from midp.access.tokens import token_holder
from midp.common.arrival import arrived_at
from midp.common.routing import declared, view_at
from midp.submissions.models import Feed

logger = logging.getLogger(__name__)

LONGEST_WAIT_SECONDS = 90
POLL_SECONDS = 0.02

_View = TypeVar("_View", bound=Callable[..., object])


def receives(feed: Feed) -> Callable[[_View], _View]:
    """Mark a page, or an API view's class, to which a provider posts a feed's data."""

    def mark(view: _View) -> _View:
        view.receives_feed = feed  # type: ignore[attr-defined]
        return view

    return mark


def in_order_of_arrival(get_response: Handler) -> Handler:
    """Hold an upload until its provider's earlier ones on that feed have been answered.

    It must be listed before any middleware that takes the ledger, which the earlier ones need.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if (queue := _queue_for(request)) is None:
            return get_response(request)
        arrival = arrived_at(request)
        with tickets.ticket(queue, arrival):
            _wait_for_earlier(queue, arrival)
            return get_response(request)

    return middleware


def _queue_for(request: HttpRequest) -> str | None:
    """Return the name of the queue for a provider's upload, or None for any other request."""
    if request.method != "POST":
        return None
    if (feed := declared(view_at(request.path_info), "receives_feed")) is None:
        return None
    sender = token_holder(request, timezone.now()) or request.user
    provider = getattr(sender, "provider_id", None)
    return f"{feed} uploads from {provider}" if provider else None


def _wait_for_earlier(queue: str, arrival: datetime) -> None:
    """Wait until no earlier upload is in the queue, or the longest wait has passed.

    It then goes ahead anyway, since a refusal would cost the upload its time of arrival.
    """
    give_up = time.monotonic() + LONGEST_WAIT_SECONDS
    while any(other < arrival for other in tickets.arrivals(queue)):
        if time.monotonic() > give_up:
            logger.warning("One of the %s is stuck, so a later one is going ahead of it.", queue)
            return
        time.sleep(POLL_SECONDS)
