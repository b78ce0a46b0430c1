"""What a request costs the portal. Each view declares it, and the web server queues by it."""

from collections.abc import Callable, Mapping, MutableMapping
from datetime import date
from enum import Enum
from typing import Any, TypeVar
from urllib.parse import parse_qsl

from midp.common.routing import READ_METHODS, declared, view_at

MB = 1024 * 1024
LARGE_BODY = MB
LARGEST_BODY = 32 * MB
LONG_DAYS = 62
# The key under which a request's WSGI environ holds its cost. No header can have this name.
COST_KEY = "midp.cost"

_View = TypeVar("_View", bound=Callable[..., object])


class Cost(Enum):
    """A kind of request, by the work that it takes. Each value describes the kind."""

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


def request_cost(environ: MutableMapping[str, Any]) -> Cost:
    """Return a request's cost from its WSGI environ, where it is kept once it is worked out.

    Django's `request.META` is that environ. A chunked body must have been given its length first.
    """
    if COST_KEY not in environ:
        environ[COST_KEY] = cost_of(
            view_at(environ.get("PATH_INFO", "")),
            environ["REQUEST_METHOD"],
            environ.get("QUERY_STRING", ""),
            content_length(environ),
        )
    cost: Cost = environ[COST_KEY]
    return cost


def content_length(environ: Mapping[str, object]) -> int:
    """Return the size of body that a request announces, or 0 if it announces no valid size."""
    announced = str(environ.get("CONTENT_LENGTH", ""))
    return int(announced) if announced.isdecimal() else 0


def cost_of(view: Callable[..., object] | None, method: str, query: str, body_size: int) -> Cost:
    """Work out the cost of a request to a view. With no view, it is a static file or a 404."""
    default = Cost.SLIGHT if view is None else Cost.ORDINARY
    cost: Cost = declared(view, "cost") or default
    if method not in READ_METHODS:
        cost = declared(view, "write_cost") or cost
    if cost is Cost.BY_RANGE:
        cost = Cost.LONG_READ if _days_asked(query) > LONG_DAYS else Cost.ORDINARY
    if body_size > LARGE_BODY and cost not in (Cost.RECEIVING, Cost.REPORT):
        return Cost.UNPACKING
    return cost


def largest_body_for(view: Callable[..., object] | None) -> int:
    """Return the most bytes that a request to this view may carry."""
    return declared(view, "largest_body") or LARGEST_BODY


def _days_asked(query: str) -> int:
    """Return the days from `from` to `to` in a query. An open or unclear range counts as long."""
    given = {name.lower(): value.strip()[:10] for name, value in parse_qsl(query)}
    if not given.keys() & {"from", "to"}:
        return 0
    try:
        return (date.fromisoformat(given["to"]) - date.fromisoformat(given["from"])).days
    except (KeyError, ValueError):  # One end is left out, or has a spelling that only pages take.
        return LONG_DAYS + 1
