"""A day's Market Index Data as JSON: the route that settlement jobs ask for most."""

import json
from datetime import date, datetime
from functools import lru_cache
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db import connection

from midp.submissions.effective import effective_as_of
from midp.submissions.models import Feed
from settlement import calendar

# The feed names every change to a day's answers. The trail tells one database from another.
_STATE = """
    SELECT (SELECT MAX(id) FROM audit_change),
           (SELECT sha256 FROM audit_entry ORDER BY number DESC LIMIT 1)
"""


def state() -> object:
    """Differs whenever anything that is published may."""
    with connection.cursor() as cursor:
        cursor.execute(_STATE)
        return cursor.fetchone()


def market_day(day: date, feed: Feed, now: datetime, as_of: datetime | None = None) -> bytes:
    """Remembered only until anything that it depends on changes, so it is never stale."""
    # Every deadline falls on a half hour.
    return _cached_json(day, feed, calendar.period_start(*calendar.period_at(now)), as_of, state())


def market_days(
    first: date, last: date, feed: Feed, now: datetime, as_of: datetime | None
) -> list[dict[str, Any]]:
    periods = effective_as_of(first, last, feed, now, as_of)
    return [
        {"settlement_date": day.isoformat(), "periods": [each.as_json() for each in own]}
        for day, own in groupby(periods, attrgetter("settlement_date"))
    ]


@lru_cache(maxsize=256)
def _cached_json(day: date, feed: Feed, now: datetime, as_of: datetime | None, _: object) -> bytes:
    (body,) = market_days(day, day, feed, now, as_of)
    return json.dumps(body, separators=(",", ":")).encode()
