"""What was owed, and whether it came on time (T1.5A.2). Every page, sweep and charge asks here."""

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
from midp.submissions.obligations.watch import Watched
from settlement import calendar


class Verdict(StrEnum):
    """In order of precedence: a daily report has the first that any of its periods has."""

    AWAITED = "awaited"
    MISSING = "missing"
    LATE = "late"
    ON_TIME = "on_time"
    IMPORTED = "imported"  # Loaded as history, which stands in for it.


FAILURES = (Verdict.MISSING, Verdict.LATE)


class Duty(NamedTuple):
    """One period's value. `received_at` is when the provider itself first sent it."""

    settlement_period: int
    deadline_at: datetime
    received_at: datetime | None
    verdict: Verdict
    owed: bool
    miss_recorded: bool
    has_import: bool = False
    contract: Contract | None = None  # Under which it was owed, if that is on record.

    @property
    def is_miss(self) -> bool:
        return self.owed and self.verdict in FAILURES


class Obligation(NamedTuple):
    """One provider's day on one feed."""

    provider: str
    feed: Feed
    settlement_date: date
    duties: list[Duty]
    periods_held: int
    version: int
    excusal: Excusal | None

    def submissions(self) -> list[Duty]:
        """What the contract counts: one report a day, but one value a period for the BMRA."""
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
        """Of one version. Correcting what came on time is a duty (T1.5A.6), and no failure."""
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
    # Format 1 kept no record of the watch's moves, so its misses are the only evidence of them.
    missed_before_moves: set[int] = field(default_factory=set)

    def verdict(self, period: int, deadline_at: datetime, now: datetime, *, live: bool) -> Verdict:
        """`live`: it was owed, and watched as the deadline passed. No import makes up for that."""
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
    """A deadline, and what stood when it first passed. Nothing later changes the rest."""

    at: datetime
    bound: dict[str, Contract]  # Empty if it is not watched.
    was_live: bool


def obligations(
    days: Sequence[date],
    feed: Feed,
    *,
    terms: Terms,
    now: datetime,
    provider: str | None = None,
    with_senders: bool = False,
) -> list[Obligation]:
    """For each of these days, in order, each provider that is nominated or that owed something.

    A period is owed if its deadline is watched, and the provider was nominated and under contract
    as it passed. Only instants on the record decide, so it does not matter when the sweep ran.
    `with_senders` adds any other provider that sent something, as its receipts can be late too.
    """
    if not days:
        return []
    scope = _among(days) & Q(feed=feed) & (Q(provider=provider) if provider else Q())
    watched = Watched(terms.as_of)
    records = _records(scope, watched, terms.as_of)
    excusals = Excusal.standing(terms.as_of).filter(
        feed__in=["", feed], first_date__lte=days[-1], last_date__gte=days[0]
    )
    found = []
    for day in days:
        deadlines = _deadlines(day, feed, terms, watched)
        bound = {name for each in deadlines for name in each.bound}
        others = (n for n, r in records[day].items() if r.missed or (with_senders and r.sent_at))
        for name in sorted({*terms.nominated_on(day), *bound, *others}):
            if provider not in (None, name):
                continue
            record = records[day][name]
            duties = [_duty(name, record, *each, now) for each in enumerate(deadlines, start=1)]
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
    return Duty(
        period,
        due.at,
        record.sent_at.get(period),
        record.verdict(period, due.at, now, live=is_old_miss or (is_bound and due.was_live)),
        is_bound or is_old_miss,
        period in record.missed,
        period in record.imported_at,
        due.bound.get(provider),
    )


def _deadlines(day: date, feed: Feed, terms: Terms, watched: Watched) -> list[_Deadline]:
    """One for each period."""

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
    if (days[-1] - days[0]).days + 1 == len(days):
        return Q(settlement_date__range=(days[0], days[-1]))
    return Q(settlement_date__in=days)


def _records(
    scope: Q, watched: Watched, as_of: datetime | None
) -> defaultdict[date, defaultdict[str, _Record]]:
    records: defaultdict[date, defaultdict[str, _Record]] = defaultdict(
        lambda: defaultdict(_Record)
    )
    reports = DayReport.known(as_of).filter(scope).order_by("submission_id")
    fields = "provider_id settlement_date version submission__channel came_at"
    # Before their values, so that one stored between the two queries is left out whole.
    came_at = Submission.judged_at_through("submission")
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
