"""Keeping a report's place in the one order, although it arrived before its turn came."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple, Self

from django.db.models import Q

from midp.audit import trail
from midp.audit.models import Change, ChangeKind, Entry, Event


class Seen(NamedTuple):
    """How far the record had got when a report was weighed against it."""

    entry: int
    change: int

    @classmethod
    def now(cls) -> Self:
        return cls(trail.head()[0], Change.objects.values_list("id", flat=True).last() or 0)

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
            values.exists() or Entry.objects.filter(number__gt=self.entry, event__in=terms).exists()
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
