"""Decide what was owed, and whether it came on time (T1.5A.2).

Every page, sweep and charge asks `obligations`, so that they all agree.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

from django.db.models import Q

from midp.statements.governing import Terms
from midp.statements.models import Contract
from midp.submissions.models import (
    Channel,
    DayReport,
    Excusal,
    Feed,
    Miss,
    ReportedValue,
    Submission,
)
from midp.submissions.obligations.watch import WatchHistory
from settlement import calendar


class Verdict(StrEnum):
    """Whether a period's data came on time.

    The order is one of precedence: a daily report has the first that any of its periods has.
    """

    AWAITED = "awaited"
    MISSING = "missing"
    LATE = "late"
    ON_TIME = "on_time"
    IMPORTED = "imported"  # Loaded as history, which stands in for it.


FAILURES = (Verdict.MISSING, Verdict.LATE)


class Duty(NamedTuple):
    """One period's value on one feed: when it was due, and whether it came.

    `received_at` is when the provider itself first sent it.
    """

    settlement_period: int
    deadline_at: datetime
    received_at: datetime | None
    verdict: Verdict
    owed: bool  # Whether the deadline is watched and binds the provider, sent or not.
    miss_recorded: bool  # Whether the sweep has stored a Miss, which may since have been cleared.
    has_import: bool = False  # Whether imported history has a value for it.
    contract: Contract | None = None  # Under which it was owed, if that is on record.

    @property
    def is_miss(self) -> bool:
        """Whether it was owed, and is missing or came late. An excusal does not change this."""
        return self.owed and self.verdict in FAILURES


class Obligation(NamedTuple):
    """What one provider owed for one day on one feed, and what came."""

    provider: str
    feed: Feed
    settlement_date: date
    duties: list[Duty]  # One for each period, in order.
    periods_held: int  # How many have a value, sent or imported.
    version: int  # The day's latest, or 0.
    excusal: Excusal | None

    def submissions(self) -> list[Duty]:
        """Return the duties as the contract counts them.

        Period data counts period by period. A daily report counts once, so its periods are merged
        into one Duty, whose `received_at` is that of the last late period, or None.
        """
        if self.feed == Feed.PERIOD:
            return self.duties
        verdicts = {duty.verdict for duty in self.duties}
        sent = [duty.received_at for duty in self.duties if duty.verdict is Verdict.LATE]
        whole = self.duties[0]._replace(
            received_at=max(filter(None, sent), default=None),
            verdict=next(verdict for verdict in Verdict if verdict in verdicts),
            owed=any(duty.owed for duty in self.duties),
        )
        return [whole]

    def is_late(self, periods: Iterable[int], received_at: datetime) -> bool:
        """Return whether a version with these periods, received at this instant, is late.

        Correcting what came on time is a duty (T1.5A.6), so a correction of that is never late.
        """
        return any(
            received_at >= duty.deadline_at and duty.verdict in FAILURES
            for duty in (self.duties[period - 1] for period in periods)
        )


@dataclass(slots=True)
class _Record:
    """What is on record of one provider's day. Each instant is the earliest for its period."""

    version: int = 0
    sent_at: dict[int, datetime] = field(default_factory=dict)
    imported_at: dict[int, datetime] = field(default_factory=dict)
    missed: set[int] = field(default_factory=set)
    # Data format 1 did not record the watch's moves, so its misses are the only evidence of them.
    missed_before_moves: set[int] = field(default_factory=set)

    def verdict(self, period: int, deadline_at: datetime, now: datetime, *, live: bool) -> Verdict:
        """Return whether a period's data came on time.

        `live` means that it was owed, and watched as the deadline passed. Then no import after the
        deadline makes up for it.
        """
        sent_at, imported_at = self.sent_at.get(period), self.imported_at.get(period)
        if sent_at and sent_at < deadline_at:
            return Verdict.ON_TIME
        came_first = imported_at and imported_at <= (sent_at or imported_at)
        if imported_at and came_first and (imported_at < deadline_at or not live):
            return Verdict.IMPORTED
        if now < deadline_at:
            return Verdict.AWAITED
        return Verdict.LATE if sent_at else Verdict.MISSING


class _Deadline(NamedTuple):
    """A deadline, and who was bound by it when it first passed."""

    at: datetime  # As it is now, after any holiday.
    bound: dict[str, Contract]  # Who was nominated and under contract. Empty if not watched.
    was_live: bool  # Whether the day was being watched at that moment.


def obligations(
    days: Sequence[date],
    feed: Feed,
    *,
    terms: Terms,
    now: datetime,
    provider: str | None = None,
    with_senders: bool = False,
) -> list[Obligation]:
    """Return an Obligation for each day and each provider that is nominated or owed something.

    `days` must be in order. A period is owed if its deadline is watched, and the provider was
    nominated and under contract as it passed. Only instants on the record decide, so it does not
    matter when the sweep ran.

    `with_senders` adds any other provider that sent something, as its receipts can be late too.
    """
    if not days:
        return []
    scope = _among(days) & Q(feed=feed) & (Q(provider=provider) if provider else Q())
    watched = WatchHistory(terms.as_of)
    records = _records(scope, watched, terms.as_of)
    excusals = Excusal.standing(terms.as_of).filter(
        feed__in=["", feed], first_date__lte=days[-1], last_date__gte=days[0]
    )
    found = []
    for day in days:
        deadlines = _deadlines(day, feed, terms, watched)
        bound = {name for each in deadlines for name in each.bound}
        others = {
            name
            for name, record in records[day].items()
            if record.missed or (with_senders and record.sent_at)
        }
        for name in sorted({*terms.nominated_on(day), *bound, *others}):
            if provider not in (None, name):
                continue
            record = records[day][name]
            duties = [
                _duty(name, record, period, due, now)
                for period, due in enumerate(deadlines, start=1)
            ]
            covering = (
                e for e in excusals if e.provider_id == name and e.first_date <= day <= e.last_date
            )
            held = len(record.sent_at.keys() | record.imported_at.keys())
            found.append(
                Obligation(name, feed, day, duties, held, record.version, next(covering, None))
            )
    return found


def _duty(provider: str, record: _Record, period: int, due: _Deadline, now: datetime) -> Duty:
    is_bound, is_old_miss = provider in due.bound, period in record.missed_before_moves
    live = is_old_miss or (is_bound and due.was_live)
    return Duty(
        period,
        due.at,
        record.sent_at.get(period),
        record.verdict(period, due.at, now, live=live),
        is_bound or is_old_miss,
        period in record.missed,
        period in record.imported_at,
        due.bound.get(provider),
    )


def _deadlines(day: date, feed: Feed, terms: Terms, watched: WatchHistory) -> list[_Deadline]:
    """Return the deadline of each of a day's periods on a feed, in order."""

    def deadline(at: datetime, first_at: datetime) -> _Deadline:
        bound = terms.bound_as_at(day, first_at) if watched.covers(day, first_at) else {}
        return _Deadline(at, bound, watched.was_live(day, first_at))

    if feed == Feed.DAILY:
        daily = deadline(terms.daily_report_deadline(day), terms.first_daily_deadline(day))
        return [daily] * calendar.period_count(day)
    start = calendar.day_start(day)
    ends = (start + calendar.PERIOD * period for period in calendar.periods(day))
    return [deadline(end, end) for end in ends]


def _among(days: Sequence[date]) -> Q:
    """Return a filter for these ordered days: a range if they are consecutive, or else a list."""
    if (days[-1] - days[0]).days + 1 == len(days):
        return Q(settlement_date__range=(days[0], days[-1]))
    return Q(settlement_date__in=days)


def _records(
    scope: Q, watched: WatchHistory, as_of: datetime | None
) -> defaultdict[date, defaultdict[str, _Record]]:
    """Load when each period was first sent or imported, and its misses, by day and provider."""
    records: defaultdict[date, defaultdict[str, _Record]] = defaultdict(
        lambda: defaultdict(_Record)
    )
    reports = DayReport.known(as_of).filter(scope).order_by("submission_id")
    fields = "provider_id settlement_date version submission__channel came_at"
    came_at = Submission.judged_at_through("submission")
    # Read before their values, so that one stored between the two queries is left out whole.
    versions = list(reports.annotate(came_at=came_at).values_list("id", *fields.split()))
    periods = defaultdict(list)
    values = ReportedValue.objects.filter(report__in=reports.order_by())
    for report_id, period in values.values_list("report_id", "settlement_period"):
        periods[report_id].append(period)
    for report_id, provider, day, version, channel, received_at in versions:
        record = records[day][provider]
        record.version = version
        came = record.imported_at if channel == Channel.IMPORT else record.sent_at
        for period in periods[report_id]:
            came[period] = min(came.get(period, received_at), received_at)
    misses = Miss.objects.filter(scope)
    for provider, day, period, recorded_at in misses.values_list(
        "provider_id", "settlement_date", "settlement_period", "recorded_at"
    ):
        records[day][provider].missed.add(period)
        if watched.started_at and recorded_at < watched.started_at:
            records[day][provider].missed_before_moves.add(period)
    return records
