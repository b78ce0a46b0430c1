"""Record misses of the two deadlines of T1.5A.2, and remind providers before the daily one.

Each step moves a mark on the Watch. The caller holds the ledger and saves the Watch.
"""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from itertools import takewhile

from midp.audit import trail
from midp.audit.models import Event
from midp.common.dates import name_days
from midp.statements.governing import Terms
from midp.submissions.models import Feed, Miss, Watch
from midp.submissions.obligations import data_notices, miss_notices
from midp.submissions.obligations.owing import Obligation, Verdict, obligations
from settlement import calendar

BATCH = timedelta(days=7)
REMINDER_LEAD = timedelta(hours=12)  # How long before its deadline a reminder is sent.


def record_daily_misses(
    watch: Watch, terms: Terms, now: datetime, first_date: date | None = None
) -> bool:
    """Record the next batch of missed daily reports, and return whether more may be due.

    `first_date` is the earliest day to consider, by default the watch's own.
    """
    first = _day_after(watch.daily_swept_date, first_date or watch.from_date)
    batch = calendar.days(first, first + BATCH - calendar.DAY)
    days = list(takewhile(lambda day: terms.daily_report_deadline(day) <= now, batch))
    if days:
        _record_misses(obligations(days, Feed.DAILY, terms=terms, now=now), terms, now)
        watch.daily_swept_date = days[-1]
    return days == batch


def record_period_misses(
    watch: Watch, terms: Terms, now: datetime, first_date: date | None = None
) -> bool:
    """Record the next batch of missed period data, and return whether more may be due.

    `first_date` is the earliest day to consider, by default the watch's own.
    """
    start = calendar.day_start(first_date or watch.from_date)
    start = max(start, watch.period_swept_at or start)
    # A batch ends at midnight, so that a day's one notice names all that it missed.
    limit = calendar.day_start(calendar.settlement_day(start) + BATCH)
    end = min(limit, calendar.period_start(*calendar.period_at(now)))
    if start < end:
        last_date = calendar.settlement_day(end - calendar.PERIOD)
        days = calendar.days(calendar.settlement_day(start), last_date)
        _record_misses(obligations(days, Feed.PERIOD, terms=terms, now=now), terms, now)
        watch.period_swept_at = end
    return limit < now


def remind(watch: Watch, terms: Terms, now: datetime) -> None:
    """Remind each provider of an incomplete report whose deadline is near and has not passed."""
    first, day = _day_after(watch.reminded_date, watch.from_date), calendar.settlement_day(now)
    days: list[date] = []
    while day >= first and now < (due_at := terms.daily_report_deadline(day)):
        if now >= due_at - REMINDER_LEAD:
            days.insert(0, day)
        day -= calendar.DAY
    for each in obligations(days, Feed.DAILY, terms=terms, now=now):
        if awaited := [d for d in each.duties if d.owed and d.verdict is Verdict.AWAITED]:
            periods = [duty.settlement_period for duty in awaited]
            data_notices.notify_report_due(
                each.provider, each.settlement_date, periods, awaited[0].deadline_at, now
            )
    if days:
        watch.reminded_date = days[-1]


def _day_after(mark: date | None, first_date: date) -> date:
    """Return the day after the mark, or `first_date` if that is later or there is no mark."""
    return max(first_date, mark + calendar.DAY) if mark else first_date


def _record_misses(owed: Iterable[Obligation], terms: Terms, now: datetime) -> None:
    """Store a Miss for each missed period that has none, and write the notices."""
    misses = []
    for each in owed:
        provider, feed, day = each.provider, each.feed, each.settlement_date
        new = [duty for duty in each.duties if duty.is_miss and not duty.miss_recorded]
        if miss_notices.was_deadline_moved(each, terms):
            # A miss that a holiday cleared is notified again if the new deadline is missed too.
            to_notify = [duty for duty in each.duties if duty.is_miss]
        else:
            to_notify = new
        if to_notify:
            miss_notices.notify_of_misses(each, to_notify, terms, now)
        misses += [
            Miss(
                provider_id=provider,
                feed=feed,
                settlement_date=day,
                settlement_period=duty.settlement_period,
                deadline_at=duty.deadline_at,
                recorded_at=now,
            )
            for duty in new
        ]
    days = name_days(miss.settlement_date for miss in misses)
    trail.add_batch(Event.DEADLINE, f"Periods missed on {days}: {len(misses)}.", misses, now=now)
