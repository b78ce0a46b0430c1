"""What a request costs the portal. Each view declares it, and the web server queues by it."""

from collections.abc import Callable
from datetime import date
from enum import Enum
from typing import Any, TypeVar
from urllib.parse import parse_qsl

from midp.common.routing import declared

MB = 1024 * 1024
LARGE_BODY = MB
LARGEST_BODY = 32 * MB
LONG_DAYS = 62

_View = TypeVar("_View", bound=Callable[..., Any])


class Cost(Enum):
    SLIGHT = "Probes, static files, and the forms that lead to a submission"
    RECEIVING = "Reports, period data, inability notices and balancing data"
    ORDINARY = "Other pages and API routes"
    PASSWORD = "Hashing a password"
    PRICING = "Pricing a period on request"
    UNPACKING = "Checking a file, or any other body of over 1 MB"
    LONG_READ = "Published data for over 62 days"
    REPORT = "Oversight reports, evidence and trades"
    BY_RANGE = "Ordinary, or a long read if `from` and `to` are far apart"


def costs(
    cost: Cost, *, write: Cost | None = None, largest_body: int = LARGEST_BODY
) -> Callable[[_View], _View]:
    """Declare a view function's cost, and that of writing to it if it differs.

    A view class sets the same three attributes itself: `cost`, `write_cost` and `largest_body`.
    """

    def declare(view: _View) -> _View:
        vars(view).update(cost=cost, write_cost=write, largest_body=largest_body)
        return view

    return declare


def cost_of(view: Callable[..., Any] | None, method: str, query: str, body_size: int) -> Cost:
    """The cost of one request. With no view it is a static file, or is not found."""
    cost: Cost = Cost.SLIGHT if view is None else declared(view, "cost") or Cost.ORDINARY
    if method not in ("GET", "HEAD", "OPTIONS"):
        cost = declared(view, "write_cost") or cost
    if cost is Cost.BY_RANGE:
        cost = Cost.LONG_READ if _days_asked(query) > LONG_DAYS else Cost.ORDINARY
    if body_size > LARGE_BODY and cost not in (Cost.RECEIVING, Cost.REPORT):
        return Cost.UNPACKING
    return cost


def largest_body_for(view: Callable[..., Any] | None) -> int:
    return declared(view, "largest_body") or LARGEST_BODY


def _days_asked(query: str) -> int:
    """The span from `from` to `to`. Where that is open-ended or unclear, it is taken as long."""
    given = {name.lower(): value.strip()[:10] for name, value in parse_qsl(query)}
    if not given.keys() & {"from", "to"}:
        return 0
    try:
        return (date.fromisoformat(given["to"]) - date.fromisoformat(given["from"])).days
    except (KeyError, ValueError):  # One end is left out, or has a spelling that only pages take.
        return LONG_DAYS + 1
