"""Where the watch on deadlines starts, and how it is getting on."""

from datetime import date, datetime, timedelta

from midp.common.ledger import ledger
from midp.submissions.models import Watch
from settlement import calendar

SWEEP_STALE_AFTER = timedelta(minutes=5)


def watch_from(day: date | None, *, today: date) -> date:
    """Watch deadlines from a day. With none given, keep the one chosen before, or take today."""
    with ledger(lambda: calendar.day_start(today)):
        watch = started_watch(day or today)
        if day and day != watch.from_date:
            if day < watch.from_date:
                watch.daily_swept_date = watch.period_swept_at = watch.reminded_date = None
                watch.caught_up = False
            watch.from_date = day
            watch.save()
        return watch.from_date


def started_watch(default_date: date) -> Watch:
    """The watch, begun on this day if it never was. The caller holds the ledger."""
    return Watch.objects.get_or_create(id=1, defaults={"from_date": default_date})[0]


def current_watch() -> Watch | None:
    return Watch.objects.filter(id=1).first()


def last_swept_at() -> datetime | None:
    watch = current_watch()
    return watch.swept_at if watch else None
