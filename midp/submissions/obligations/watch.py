"""Start, move and read the watch: the first Settlement Day whose deadlines are enforced."""

from datetime import date, datetime, timedelta

from midp.audit import trail
from midp.audit.models import Event
from midp.common.ledger import Clock, ledger
from midp.submissions.models import Watch, WatchMove
from settlement import calendar

SWEEP_STALE_AFTER = timedelta(minutes=5)

# No run of holidays puts a deadline further than this from its Settlement Day.
LONGEST_GRACE = timedelta(days=14)


class WatchHistory:
    """The history of the watch, which says whose deadlines count.

    A deadline counts if its day was watched as it passed, or has been at any time since.
    """

    def __init__(self, as_of: datetime | None = None) -> None:
        moves = WatchMove.objects.values_list("moved_at", "from_date")
        self._moves = list(moves.filter(moved_at__lte=as_of) if as_of else moves)

    def covers(self, day: date, deadline_at: datetime) -> bool:
        """Return whether the day was watched as its deadline passed, or has been since."""
        since = (from_date for moved_at, from_date in self._moves if moved_at >= deadline_at)
        return self.was_live(day, deadline_at) or any(day >= from_date for from_date in since)

    def was_live(self, day: date, deadline_at: datetime) -> bool:
        """Return whether the day was watched as its deadline passed."""
        then = [from_date for moved_at, from_date in self._moves if moved_at < deadline_at]
        return bool(then) and day >= then[-1]

    @property
    def started_at(self) -> datetime | None:
        """When the watch was first recorded as set, or None if it never was."""
        if not self._moves:
            return None
        moved_at, _ = self._moves[0]
        return moved_at

    @property
    def first_date(self) -> date:
        """The earliest day ever watched. No earlier day has a deadline that counts."""
        return min((from_date for _, from_date in self._moves), default=calendar.LAST_DAY)


def watch_from(day: date | None, *, today: date, clock: Clock | None = None) -> date:
    """Watch deadlines from a day, and return the day from which they are then watched.

    With no day given, keep the one chosen before, or else start today. Moving the watch back makes
    the sweep start again.
    """
    with ledger(clock or (lambda: calendar.day_start(today))) as now:
        watch = started_watch(day or today, now)
        if day and day != watch.from_date:
            trail.record_any_tampering(watch, now)
            if day < watch.from_date:
                watch.daily_swept_date = watch.period_swept_at = watch.reminded_date = None
                watch.caught_up = False
            description = f"The watch on deadlines was moved from {watch.from_date} to {day}."
            watch.from_date = day
            watch.save()
            _record_move(watch, description, now)
        return watch.from_date


def started_watch(default_date: date, now: datetime | None = None) -> Watch:
    """Return the watch, starting it on this day if there is none. The caller holds the ledger."""
    watch, created = Watch.objects.get_or_create(id=1, defaults={"from_date": default_date})
    if created:
        _record_move(watch, f"{watch}.", now or calendar.day_start(default_date))
    return watch


def _record_move(watch: Watch, description: str, now: datetime) -> None:
    WatchMove.objects.create(from_date=watch.from_date, moved_at=now)
    trail.record(Event.DEADLINE, description, now=now, about=watch)


def current_watch() -> Watch | None:
    """Return the watch, or None if it has not been started."""
    return Watch.objects.filter(id=1).first()


def last_swept_at() -> datetime | None:
    """Return when the sweep last ran, or None if it never has."""
    watch = current_watch()
    return watch.swept_at if watch else None
