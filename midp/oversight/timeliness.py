"""Whether each submission that was owed came on time, judged by its receipts alone."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from midp.statements.governing import Terms
from midp.submissions.effective import deadline
from midp.submissions.models import Channel, DayReport, Feed, ReportedValue
from midp.submissions.watch import current_watch
from settlement import calendar


class Outcome(StrEnum):
    ON_TIME = "on_time"
    LATE = "late"
    MISSING = "missing"


class DayRecord(NamedTuple):
    """A day owes one daily report, and one value a period to the BMRA."""

    provider: str
    feed: Feed
    settlement_date: date
    outcomes: list[Outcome]
    delays: list[timedelta]
    resubmissions: int
    imported: bool


@dataclass
class _Arrivals:
    first_at: dict[int, datetime] = field(default_factory=dict)
    latest: dict[int, object] = field(default_factory=dict)
    resubmissions: set[int] = field(default_factory=set)
    imported: bool = False


def day_records(first: date, last: date, *, terms: Terms, now: datetime) -> Iterator[DayRecord]:
    watch = current_watch()
    for feed in Feed:
        arrivals = _arrivals(first, last, feed)
        for day in calendar.days(first, min(last, calendar.settlement_day(now))):
            for provider in terms.nominated_on(day):
                came = arrivals[provider, day]
                watched = watch is not None and day >= watch.from_date
                owed = [] if came.imported else _owed(feed, day, came, terms)
                outcomes, delays = [], []
                for due_at, came_at in owed:
                    if came_at:
                        outcomes.append(Outcome.ON_TIME if came_at < due_at else Outcome.LATE)
                        delays += [came_at - due_at] if came_at >= due_at else []
                    elif watched and now >= due_at:
                        outcomes.append(Outcome.MISSING)
                resent = len(came.resubmissions)
                yield DayRecord(provider, feed, day, outcomes, delays, resent, came.imported)


def _owed(
    feed: Feed, day: date, came: _Arrivals, terms: Terms
) -> list[tuple[datetime, datetime | None]]:
    """When each submission was due, and when it was complete."""
    if feed is Feed.PERIOD:
        return [
            (deadline(feed, day, p, terms), came.first_at.get(p)) for p in calendar.periods(day)
        ]
    complete = len(came.first_at) == calendar.period_count(day)
    return [(deadline(feed, day, 1, terms), max(came.first_at.values()) if complete else None)]


def _arrivals(first: date, last: date, feed: Feed) -> defaultdict[tuple[str, date], _Arrivals]:
    found: defaultdict[tuple[str, date], _Arrivals] = defaultdict(_Arrivals)
    reports = DayReport.between(first, last, feed).order_by()
    imported = reports.filter(submission__channel=Channel.IMPORT)
    for provider, day in imported.values_list("provider_id", "settlement_date"):
        found[provider, day].imported = True
    values = ReportedValue.objects.filter(
        report__in=reports.exclude(submission__channel=Channel.IMPORT)
    ).order_by("report_id")
    for provider, day, report, received_at, period, *value in values.values_list(
        "report__provider_id",
        "report__settlement_date",
        "report_id",
        "report__submission__received_at",
        "settlement_period",
        "price",
        "volume",
    ):
        came = found[provider, day]
        came.first_at.setdefault(period, received_at)
        if came.latest.get(period, value) != value:
            came.resubmissions.add(report)
        came.latest[period] = value
    return found
