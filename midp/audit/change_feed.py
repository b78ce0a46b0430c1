"""The change feed: whatever alters an effective value, a run's inputs or a published price.

Code that writes a record does not add to the feed itself. The audit trail passes on each record
that it covers, and a function declared for the record's model says which days it affects.
"""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from typing import Any, NamedTuple

from django.db.models import Model

from midp.audit.models import Announced, Change, ChangeKind
from midp.common.findings import spans
from midp.common.ledger import Clock, ledger, locked
from settlement import calendar


class Span(NamedTuple):
    """A range of days, including the last, whose answers may have changed."""

    kind: ChangeKind
    first: date
    last: date = calendar.LAST_DAY
    provider: str = ""
    feed: str = ""
    run: int | None = None


# For each model, a function that returns the days which one of its records affects. It is given
# the record, just written, and the instant. `oversight/affected_days.py` fills in both of these.
AFFECTED_DAYS: dict[type[Model], Callable[[Any, datetime], Iterable[Span]]] = {}
# Functions that return the days which changed between two instants with no record being written.
AS_TIME_PASSES: list[Callable[[datetime, datetime], Iterable[Span]]] = []


def announce(record: Model, now: datetime) -> None:
    """Add to the feed the days that a record affects, if its model has declared any."""
    if days_affected_by := AFFECTED_DAYS.get(type(record)):
        _add_spans(days_affected_by(record, now), now)


def catch_up(clock: Clock) -> None:
    """Add to the feed the days that the passing of time has changed since the last call.

    Reading the feed does this first.
    """
    if not _is_behind(clock()):
        return
    with ledger(clock) as now:
        if not _is_behind(now):
            return
        since = _announced_until() or Change.objects.values_list("at", flat=True).first() or now
        if calendar.period_at(since) < calendar.period_at(now):
            for changed_between in AS_TIME_PASSES:
                _add_spans(changed_between(since, now), now)
        Announced.objects.update_or_create(id=1, defaults={"until": now})


def _is_behind(now: datetime) -> bool:
    """Return whether a new half hour has begun since the last catch-up. Deadlines fall on those."""
    until = _announced_until()
    return until is None or calendar.period_at(until) < calendar.period_at(now)


def _announced_until() -> datetime | None:
    return Announced.objects.values_list("until", flat=True).first()


def _add_spans(changed: Iterable[Span], now: datetime) -> None:
    for kind, first, last, provider, feed, run in changed:
        add_change(kind, first, last, now=now, provider=provider, feed=feed, run=run)


def add_change(
    kind: ChangeKind,
    first: date,
    last: date = calendar.LAST_DAY,
    *,
    now: datetime,
    provider: str = "",
    feed: str = "",
    run: int | None = None,
) -> None:
    """Add one range of days to the feed.

    The ledger is held from here to the commit, so ids rise in the order of commits.
    """
    with locked():
        Change.objects.create(
            kind=kind,
            at=now,
            first_date=first,
            last_date=last,
            provider=provider,
            feed=feed,
            run=run,
        )


def spans_of_days(
    kind: ChangeKind, days: Iterable[date], provider: str = "", feed: str = ""
) -> Iterator[Span]:
    """Yield one Span for each unbroken run of these days."""
    for first, last in spans(day.toordinal() for day in days):
        yield Span(kind, date.fromordinal(first), date.fromordinal(last), provider, feed)
