"""Telling the change feed when a deadline turns awaited periods into zeros, watched or not."""

from collections import defaultdict
from datetime import date, datetime

from midp.audit.changes import note, note_days
from midp.audit.models import Change, ChangeKind
from midp.statements.governing import Terms
from midp.submissions.effective import deadline
from midp.submissions.models import DayReport, Feed
from midp.submissions.obligations.watch import LONGEST_GRACE
from midp.submissions.standing import standing_in
from settlement import calendar


def note_lapses(since: datetime | None, now: datetime, terms: Terms) -> None:
    """The caller holds the ledger. `since` is the last sweep, if there has been one."""
    since = since or Change.objects.values_list("at", flat=True).first() or now
    if since >= now or calendar.period_at(since) == calendar.period_at(now):
        return  # Every deadline falls on a half hour.
    first = max(calendar.settlement_day(since) - LONGEST_GRACE, calendar.FIRST_DAY)
    last = calendar.settlement_day(now)
    for feed in Feed:
        if now - since > LONGEST_GRACE:  # After a long outage, name every day unexamined.
            note(ChangeKind.MARKET_INDEX, first, last, now=now, feed=feed)
            continue
        lapsed = {
            day: periods
            for day in calendar.days(first, last)
            if (
                periods := {
                    p for p in calendar.periods(day) if since < deadline(feed, day, p, terms) <= now
                }
            )
        }
        if not lapsed:
            continue
        held = standing_in(DayReport.between(min(lapsed), max(lapsed), feed))
        lacking: defaultdict[str, list[date]] = defaultdict(list)
        for day, periods in lapsed.items():
            for provider in terms.nominated_on(day):
                if periods - held[provider, day].values.keys():
                    lacking[provider].append(day)
        for provider, days in lacking.items():
            note_days(ChangeKind.MARKET_INDEX, days, now=now, provider=provider, feed=feed)
