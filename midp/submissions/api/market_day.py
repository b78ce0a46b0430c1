"""A day's Market Index Data as JSON: the route that settlement jobs ask for most."""

import json
from datetime import date, datetime
from functools import lru_cache

from django.db import connection

from midp.statements.governing import Terms
from midp.submissions.effective import effective_between
from midp.submissions.models import Feed
from settlement import calendar

# Every submission and approval adds to the audit trail, and a holiday to its own history.
_STATE = """
    SELECT (SELECT sha256 FROM audit_entry ORDER BY number DESC LIMIT 1),
           (SELECT MAX(history_date) FROM statements_historicalholiday)
"""


def market_day(day: date, feed: Feed, now: datetime) -> bytes:
    """Remembered only until anything that it depends on changes, so it is never stale."""
    with connection.cursor() as cursor:
        cursor.execute(_STATE)
        state = cursor.fetchone()
    # Every deadline falls on a half hour.
    return _rendered(day, feed, calendar.period_start(*calendar.period_at(now)), state)


@lru_cache(maxsize=256)
def _rendered(day: date, feed: Feed, now: datetime, state: object) -> bytes:
    periods = effective_between(day, day, terms=Terms.load(), now=now, feed=feed)
    body = {"settlement_date": day.isoformat(), "periods": [each.as_json() for each in periods]}
    return json.dumps(body, separators=(",", ":")).encode()
