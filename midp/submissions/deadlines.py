"""Misses of the two deadlines of T1.5A.2, and the reminder before the daily one.

Each step moves a mark on the Watch. The caller holds the ledger and saves the Watch.
"""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import takewhile

from midp.statements.governing import Terms
from midp.submissions import announce
from midp.submissions.effective import deadline
from midp.submissions.models import Channel, DayReport, Feed, Miss, ReportedValue, Watch
from settlement import calendar

BATCH = timedelta(days=7)
REMINDER_LEAD = timedelta(hours=12)

Deadlines = dict[date, dict[int, datetime]]  # By day, then by period.


def record_daily_misses(watch: Watch, terms: Terms, now: datetime) -> bool:
    """Record a batch, and say whether more may be due."""
    first = _day_after(watch.daily_swept_date, watch)
    batch = calendar.days(first, first + BATCH - calendar.DAY)
    days = list(takewhile(lambda day: terms.daily_report_deadline(day) <= now, batch))
    if days:
        _record(Feed.DAILY, _daily_deadlines(days, terms), terms, now)
        watch.daily_swept_date = days[-1]
    return days == batch


def record_period_misses(watch: Watch, terms: Terms, now: datetime) -> bool:
    """Record a batch, and say whether more may be due."""
    start = calendar.day_start(watch.from_date)
    start = max(start, watch.period_swept_at or start)
    # A batch ends at midnight, so that a day's one notice names all that it missed.
    limit = calendar.day_start(calendar.settlement_day(start) + BATCH)
    deadlines: Deadlines = {}
    while start + calendar.PERIOD <= min(now, limit):
        day, period = calendar.period_at(start)
        deadlines.setdefault(day, {})[period] = deadline(Feed.PERIOD, day, period, terms)
        start += calendar.PERIOD
    if deadlines:
        _record(Feed.PERIOD, deadlines, terms, now)
        watch.period_swept_at = start
    return limit < now


def remind(watch: Watch, terms: Terms, now: datetime) -> None:
    """Tell each provider of an incomplete report whose deadline is near and has not passed."""
    first, day = _day_after(watch.reminded_date, watch), calendar.settlement_day(now)
    days: list[date] = []
    while day >= first and now < (due_at := terms.daily_report_deadline(day)):
        if now >= due_at - REMINDER_LEAD:
            days.insert(0, day)
        day -= calendar.DAY
    if days:
        for provider, day, lacking in _lacking(Feed.DAILY, _daily_deadlines(days, terms), terms):
            announce.due(provider, day, lacking, terms.daily_report_deadline(day), now)
        watch.reminded_date = days[-1]


def _day_after(mark: date | None, watch: Watch) -> date:
    return max(watch.from_date, mark + calendar.DAY) if mark else watch.from_date


def _daily_deadlines(days: list[date], terms: Terms) -> Deadlines:
    return {d: dict.fromkeys(calendar.periods(d), terms.daily_report_deadline(d)) for d in days}


def _record(feed: Feed, deadlines: Deadlines, terms: Terms, now: datetime) -> None:
    misses = []
    for provider, day, periods in _lacking(feed, deadlines, terms):
        announce.missed(provider, feed, day, periods, deadlines[day][periods[0]], now)
        misses += [
            Miss(
                provider_id=provider,
                feed=feed,
                settlement_date=day,
                settlement_period=period,
                deadline_at=deadlines[day][period],
                recorded_at=now,
            )
            for period in periods
        ]
    # A watch that has been rewound passes over what it recorded before.
    Miss.objects.bulk_create(misses, ignore_conflicts=True)


def _lacking(
    feed: Feed, deadlines: Deadlines, terms: Terms
) -> Iterator[tuple[str, date, list[int]]]:
    """Each nominated provider's periods that had no value before their deadline.

    Times of receipt decide, so the answer is the same however late the sweep is.
    """
    reports = DayReport.between(min(deadlines), max(deadlines), feed).order_by()
    imported = reports.filter(submission__channel=Channel.IMPORT)
    history = set(imported.values_list("provider_id", "settlement_date"))
    values = ReportedValue.objects.filter(
        report__in=reports.exclude(submission__channel=Channel.IMPORT)
    ).values_list(
        "report__provider_id",
        "report__settlement_date",
        "settlement_period",
        "report__submission__received_at",
    )
    on_time = {
        (provider, day, period)
        for provider, day, period, received_at in values
        if period in deadlines[day] and received_at < deadlines[day][period]
    }
    for day, periods in deadlines.items():
        for provider in terms.nominated_on(day):
            lacking = [period for period in periods if (provider, day, period) not in on_time]
            if lacking and (provider, day) not in history:
                yield provider, day, lacking
