"""Keeping a report's place in the one order, although it arrived before its turn came."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple, Self

from django.db.models import Q

from midp.audit import trail
from midp.audit.models import Change, ChangeKind, Entry, Event
from midp.submissions.intake.changes import DayChange
from midp.submissions.models import Channel, Repeat, ReportedValue, Submission
from settlement import calendar


class LedgerPosition(NamedTuple):
    """How far the record had got when a report was weighed against it."""

    entry: int
    change: int
    repeat: int = 0

    @classmethod
    def now(cls) -> Self:
        change = Change.objects.values_list("id", flat=True).last()
        repeat = Repeat.objects.order_by("id").values_list("id", flat=True).last()
        return cls(trail.head()[0], change or 0, repeat or 0)

    def is_overtaken(self, provider: str, feed: str, days: Sequence[date]) -> bool:
        """Whether its terms or the values that it would replace have changed since."""
        terms = [Event.APPROVAL, Event.ADMINISTRATION]
        values = Change.objects.filter(
            id__gt=self.change,
            provider=provider,
            feed=feed,
            first_date__lte=days[-1],
            last_date__gte=days[0],
        )
        return (
            values.exists()
            or Repeat.objects.filter(id__gt=self.repeat, provider=provider).exists()
            or Entry.objects.filter(number__gt=self.entry, event__in=terms).exists()
        )


def mark_overtaken(
    changes: Sequence[DayChange], provider: str, feed: str, arrived_at: datetime
) -> None:
    """Mark each period that the provider has sent again since this arrived. The later stands."""
    by_day = {change.settlement_date: change for change in changes}
    own = {"provider": provider, "feed": feed}
    later = Submission.objects.filter(**own, received_at__gt=arrived_at).exclude(
        Q(channel=Channel.IMPORT) | Q(arrived_at__lte=arrived_at)
    )
    came_at = Submission.judged_at_through("report__submission")
    values = ReportedValue.objects.filter(report__submission__in=later.order_by())
    for day, period, instant in values.annotate(came_at=came_at).values_list(
        "report__settlement_date", "settlement_period", "came_at"
    ):
        if (change := by_day.get(day)) and period in change.values:
            change.overtaken.add(period)
            # Every deadline falls on a half hour.
            change.came_sooner |= calendar.period_at(arrived_at) != calendar.period_at(instant)
    for repeat in Repeat.objects.filter(**own, arrived_at__gt=arrived_at):
        for change in changes:
            again = repeat.periods.get(str(change.settlement_date), ())
            change.overtaken |= change.values.keys() & again


def record_repeats(
    changes: Sequence[DayChange], provider: str, feed: str, arrived_at: datetime
) -> None:
    """Keep the place of the days that are not stored. The caller holds the ledger."""
    periods = {str(c.settlement_date): sorted(c.values) for c in changes if not c.is_news}
    if periods:
        Repeat.objects.filter(arrived_at__lt=arrived_at - calendar.DAY).delete()
        Repeat.objects.create(
            provider_id=provider, feed=feed, arrived_at=arrived_at, periods=periods
        )


def receipt_time(provider: str, arrived_at: datetime, now: datetime) -> datetime:
    """Its arrival, unless a cut-off or the provider's own data got to the ledger in between.

    So a run still holds exactly the receipts timed by its cut-off. The caller holds the ledger.
    """
    if arrived_at >= now:
        return now
    ahead = Change.objects.filter(Q(kind=ChangeKind.RUN) | Q(provider=provider))
    latest = ahead.values_list("at", flat=True).last()
    return now if latest and latest >= arrived_at else arrived_at
