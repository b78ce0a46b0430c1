"""Finding whatever is due and undone, a short batch at a time."""

from midp.common.ledger import Clock, ledger
from midp.statements.governing import Terms
from midp.submissions import deadlines, zeroings
from midp.submissions.watch import started_watch
from settlement import calendar


def sweep(*, clock: Clock, after: int | None = None) -> int | None:
    """Do one batch. If there may be more, return its number, to be given as the next `after`.

    A sweep that is overtaken stops. Otherwise every scheduled sweep during a long catch-up would
    add one more that never ends, and together they would crowd out uploads.
    """
    with ledger(clock) as now:
        watch = started_watch(calendar.settlement_day(now))
        if after not in (None, watch.batches):
            return None
        terms = Terms.load()
        deadlines.remind(watch, terms, now)
        more = [
            deadlines.record_period_misses(watch, terms, now),
            deadlines.record_daily_misses(watch, terms, now),
            zeroings.reexamine(watch, terms, now),
            zeroings.examine_new(watch, terms, now),
        ]
        watch.swept_at, watch.caught_up = now, not any(more)
        watch.batches += 1
        watch.save()
        return None if watch.caught_up else watch.batches


def record_zeroings(*, clock: Clock) -> bool:
    """Examine a batch of new submissions ahead of the sweep, and say whether there are more."""
    with ledger(clock) as now:
        watch = started_watch(calendar.settlement_day(now))
        more = zeroings.examine_new(watch, Terms.load(), now)
        watch.save()
        return more
