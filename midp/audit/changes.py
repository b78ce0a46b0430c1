"""The change feed: whatever alters an effective value, a run's inputs or a published price."""

from collections.abc import Iterable
from datetime import date, datetime

from midp.audit.models import Change, ChangeKind
from midp.common.findings import spans
from midp.common.ledger import locked
from settlement import calendar


def note(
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


def note_days(
    kind: ChangeKind, days: Iterable[date], *, now: datetime, provider: str = "", feed: str = ""
) -> None:
    """One change for each unbroken run of days."""
    for ends in spans(day.toordinal() for day in days):
        note(kind, *map(date.fromordinal, ends), now=now, provider=provider, feed=feed)
