"""The change feed: whatever alters an effective value, a run's inputs or a published price.

No writer adds to it. The audit trail passes on each record that it vouches for, and what is
declared in `REACH` says which days that record bears on.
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
    """Some days whose answers may have changed."""

    kind: ChangeKind
    first: date
    last: date = calendar.LAST_DAY
    provider: str = ""
    feed: str = ""
    run: int | None = None


# By model. Each is given a record that has just been written, and the instant.
REACH: dict[type[Model], Callable[[Any, datetime], Iterable[Span]]] = {}
# What changes with no record at all. Each is given two instants, and names what did between them.
AS_TIME_PASSES: list[Callable[[datetime, datetime], Iterable[Span]]] = []


def announce(record: Model, now: datetime) -> None:
    if reach := REACH.get(type(record)):
        _add_spans(reach(record, now), now)


def catch_up(clock: Clock) -> None:
    """Name the days that the passing of time has changed. Reading the feed does this first."""
    if not _is_behind(clock()):
        return
    with ledger(clock) as now:
        if not _is_behind(now):
            return
        since = _announced_until() or Change.objects.values_list("at", flat=True).first() or now
        if calendar.period_at(since) < calendar.period_at(now):
            for passing in AS_TIME_PASSES:
                _add_spans(passing(since, now), now)
        Announced.objects.update_or_create(id=1, defaults={"until": now})


def _is_behind(now: datetime) -> bool:
    """Every deadline falls on a half hour."""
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
    """The ledger is held from here to the commit, so ids rise in the order of commits."""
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


def runs_of(
    kind: ChangeKind, days: Iterable[date], provider: str = "", feed: str = ""
) -> Iterator[Span]:
    """One span for each unbroken run of days."""
    for first, last in spans(day.toordinal() for day in days):
        yield Span(kind, date.fromordinal(first), date.fromordinal(last), provider, feed)
