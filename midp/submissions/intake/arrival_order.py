"""Keep reports in their order of arrival, though they may reach the ledger in another."""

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
    """How far the record had got when a report was checked against it."""

    entry: int  # The number of the last audit entry.
    change: int  # The id of the last Change.
    repeat: int = 0  # The id of the last Repeat.

    @classmethod
    def now(cls) -> Self:
        """Return the record's present position."""
        change = Change.objects.values_list("id", flat=True).last()
        repeat = Repeat.objects.order_by("id").values_list("id", flat=True).last()
        entry, _ = trail.head()
        return cls(entry, change or 0, repeat or 0)

    def is_overtaken(self, provider: str, feed: str, days: Sequence[date]) -> bool:
        """Return whether the terms, or the provider's data for these days, may since have changed.

        `days` must be in order.
        """
        events_on_terms = [Event.APPROVAL, Event.ADMINISTRATION]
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
            or Entry.objects.filter(number__gt=self.entry, event__in=events_on_terms).exists()
        )


def mark_overtaken(
    changes: Sequence[DayChange], provider: str, feed: str, arrived_at: datetime
) -> None:
    """Set `overtaken` and `came_sooner` where the provider has sent a period again since this came.

    The later arrival stands, even if it was a repeat and so was not stored.
    """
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
    """Record the arrival of the days that only repeat what stands, and so are not stored.

    An earlier arrival that is still waiting must not replace them. Records over a day old are
    removed. The caller holds the ledger.
    """
    periods = {str(c.settlement_date): sorted(c.values) for c in changes if not c.is_news}
    if periods:
        Repeat.objects.filter(arrived_at__lt=arrived_at - calendar.DAY).delete()
        Repeat.objects.create(
            provider_id=provider, feed=feed, arrived_at=arrived_at, periods=periods
        )


def receipt_time(provider: str, arrived_at: datetime, now: datetime) -> datetime:
    """Return the time to put on a receipt: its arrival if possible, or else `now`.

    It is `now` if the change feed has had an entry for a run, or for this provider, since the
    arrival. That way a run still holds exactly the receipts timed by its cut-off. The caller holds
    the ledger.
    """
    if arrived_at >= now:
        return now
    ahead = Change.objects.filter(Q(kind=ChangeKind.RUN) | Q(provider=provider))
    latest = ahead.values_list("at", flat=True).last()
    return now if latest and latest >= arrived_at else arrived_at
