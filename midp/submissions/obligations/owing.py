"""What was owed, and whether it came on time (T1.5A.2). Every page, sweep and charge asks here."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

from django.db.models import Q
from django.db.models.functions import Coalesce

from midp.statements.governing import Terms
from midp.submissions.models import Channel, DayReport, Excusal, Feed, Miss, ReportedValue
from midp.submissions.obligations.watch import Watched
from settlement import calendar


class Verdict(StrEnum):
    """In order of precedence: a daily report has the first that any of its periods has."""

    AWAITED = "awaited"
    MISSING = "missing"
    LATE = "late"
    ON_TIME = "on_time"
    IMPORTED = "imported"  # Loaded as history, with no miss on record.


FAILURES = (Verdict.MISSING, Verdict.LATE)


class Duty(NamedTuple):
    """One period's value. `received_at` is when the provider itself first sent it."""

    settlement_period: int
    deadline_at: datetime
    received_at: datetime | None
    verdict: Verdict
    owed: bool
    miss_recorded: bool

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
    version: int = 0
    sent_at: dict[int, datetime] = field(default_factory=dict)
    imported_at: dict[int, datetime] = field(default_factory=dict)
    missed: set[int] = field(default_factory=set)

    def verdict(self, period: int, deadline_at: datetime, now: datetime) -> Verdict:
        sent_at, imported_at = self.sent_at.get(period), self.imported_at.get(period)
        if sent_at and sent_at < deadline_at:
            return Verdict.ON_TIME
        if imported_at and (period not in self.missed or imported_at < deadline_at):
            return Verdict.IMPORTED
        if now < deadline_at:
            return Verdict.AWAITED
        return Verdict.LATE if sent_at else Verdict.MISSING


def obligations(
    days: Sequence[date], feed: Feed, *, terms: Terms, now: datetime, provider: str | None = None
) -> list[Obligation]:
    """For each of these days, in order, each provider that is nominated or has a miss.

    A period is owed if a miss is on record, or else if its deadline is watched and the provider's
    nomination was approved before it. Times of receipt decide, however late the sweep is.
    """
    if not days:
        return []
    scope = _among(days) & Q(feed=feed) & (Q(provider=provider) if provider else Q())
    records, watched = _records(scope), Watched()
    excusals = Excusal.objects.filter(
        feed__in=["", feed], first_date__lte=days[-1], last_date__gte=days[0], withdrawal=None
    )
    found = []
    for day in days:
        deadlines = _deadlines(day, feed, terms)
        owing: dict[datetime, Collection[str]] = {
            at: terms.nominated_as_at(day, at) if watched.covers(day, at) else ()
            for at in set(deadlines)
        }
        nominated = terms.nominated_on(day)
        missers = (name for name, record in records[day].items() if record.missed)
        for name in sorted({*nominated, *missers}):
            if provider not in (None, name):
                continue
            record = records[day][name]
            duties = [
                Duty(
                    period,
                    at,
                    record.sent_at.get(period),
                    record.verdict(period, at, now),
                    (name in nominated and name in owing[at]) or period in record.missed,
                    period in record.missed,
                )
                for period, at in enumerate(deadlines, start=1)
            ]
            covering = (
                e for e in excusals if e.provider_id == name and e.first_date <= day <= e.last_date
            )
            held = len(record.sent_at.keys() | record.imported_at.keys())
            found.append(
                Obligation(name, feed, day, duties, held, record.version, next(covering, None))
            )
    return found


def _deadlines(day: date, feed: Feed, terms: Terms) -> list[datetime]:
    if feed == Feed.DAILY:
        return [terms.daily_report_deadline(day)] * calendar.period_count(day)
    start = calendar.day_start(day)
    return [start + calendar.PERIOD * period for period in calendar.periods(day)]


def _among(days: Sequence[date]) -> Q:
    if (days[-1] - days[0]).days + 1 == len(days):
        return Q(settlement_date__range=(days[0], days[-1]))
    return Q(settlement_date__in=days)


def _records(scope: Q) -> defaultdict[date, defaultdict[str, _Record]]:
    records: defaultdict[date, defaultdict[str, _Record]] = defaultdict(
        lambda: defaultdict(_Record)
    )
    reports = DayReport.objects.filter(scope).order_by("id")
    fields = "provider_id settlement_date version submission__channel came_at"
    # Before their values, so that one stored between the two queries is left out whole.
    came_at = Coalesce("submission__arrived_at", "submission__received_at")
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
            if period not in record.sent_at:
                came.setdefault(period, received_at)
    misses = Miss.objects.filter(scope)
    for provider, day, period in misses.values_list(
        "provider_id", "settlement_date", "settlement_period"
    ):
        records[day][provider].missed.add(period)
    return records
