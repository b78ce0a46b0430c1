"""Find the days on which a deadline has turned awaited periods into zeros, for the change feed."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime

from midp.audit.change_feed import Span, spans_of_days
from midp.audit.models import ChangeKind
from midp.statements.governing import Terms
from midp.submissions.effective import deadline
from midp.submissions.models import DayReport, Feed
from midp.submissions.obligations.watch import LONGEST_GRACE
from midp.submissions.standing import standing_in
from settlement import calendar


def days_deemed_zero(since: datetime, now: datetime) -> Iterator[Span]:
    """Yield the days with a period whose deadline passed between two instants with no data.

    Such a period is deemed zero (T4.4.4B(b)), whether or not its day is watched.
    """
    first = max(calendar.settlement_day(since) - LONGEST_GRACE, calendar.FIRST_DAY)
    last, terms = calendar.settlement_day(now), Terms.load()
    for feed in Feed:
        if now - since > LONGEST_GRACE:  # After a long outage, name every day unexamined.
            yield Span(ChangeKind.MARKET_INDEX, first, last, feed=feed)
            continue
        lapsed = {
            day: {p for p in calendar.periods(day) if since < deadline(feed, day, p, terms) <= now}
            for day in calendar.days(first, last)
        }
        days = [day for day, periods in lapsed.items() if periods]
        if not days:
            continue
        held = standing_in(DayReport.between(days[0], days[-1], feed))
        lacking: defaultdict[str, list[date]] = defaultdict(list)
        for day in days:
            for provider in terms.nominated_on(day):
                if lapsed[day] - held[provider, day].values.keys():
                    lacking[provider].append(day)
        for provider, own in lacking.items():
            yield from spans_of_days(ChangeKind.MARKET_INDEX, own, provider, feed)
