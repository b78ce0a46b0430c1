"""A day's Market Index Data as JSON: the route that settlement jobs ask for most."""

import json
from datetime import date, datetime
from functools import lru_cache
from itertools import groupby
from operator import attrgetter
from typing import TypedDict

from django.db import connection

from midp.submissions.effective import EffectivePeriodJson, effective_as_of
from midp.submissions.models import Feed
from settlement import calendar

# The change feed's last id moves with every change to a day's answers. The audit trail's last
# hash tells one database from another.
_STATE = """
    SELECT (SELECT MAX(id) FROM audit_change),
           (SELECT sha256 FROM audit_entry ORDER BY number DESC LIMIT 1)
"""


class MarketDayJson(TypedDict):
    """A Settlement Day with each period's effective values and market price."""

    settlement_date: str
    periods: list[EffectivePeriodJson]


def change_marker() -> object:
    """Return a value that changes whenever anything published may have, for use in cache keys."""
    with connection.cursor() as cursor:
        cursor.execute(_STATE)
        return cursor.fetchone()


def market_day(day: date, feed: Feed, now: datetime, as_of: datetime | None = None) -> bytes:
    """Return one day's effective values and market prices as JSON bytes.

    The answer is cached until the database changes or the next period starts, so it is never stale.
    """
    # Every deadline falls on a half hour, so the answer is the same throughout a period.
    period_start = calendar.period_start(*calendar.period_at(now))
    return _cached_json(day, feed, period_start, as_of, change_marker())


def market_days(
    first: date, last: date, feed: Feed, now: datetime, as_of: datetime | None
) -> list[MarketDayJson]:
    """Return the effective values and market prices of each day from `first` to `last`."""
    periods = effective_as_of(first, last, feed, now, as_of)
    return [
        {"settlement_date": day.isoformat(), "periods": [each.as_json() for each in own]}
        for day, own in groupby(periods, attrgetter("settlement_date"))
    ]


@lru_cache(maxsize=256)
def _cached_json(day: date, feed: Feed, now: datetime, as_of: datetime | None, _: object) -> bytes:
    """Return one day as JSON bytes. The last argument is only part of the cache's key."""
    (body,) = market_days(day, day, feed, now, as_of)
    return json.dumps(body, separators=(",", ":")).encode()
