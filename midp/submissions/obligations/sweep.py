"""The periodic sweep, which records misses and zeroings and writes their notices, in batches."""

from datetime import date

from midp.audit import change_feed
from midp.common.ledger import Clock, ledger
from midp.statements.governing import Terms
from midp.submissions.models import Watch
from midp.submissions.obligations import deadlines, miss_notices, zeroings
from midp.submissions.obligations.watch import LONGEST_GRACE, WatchHistory, started_watch
from settlement import calendar


def sweep(*, clock: Clock, after: int | None = None) -> int | None:
    """Do one batch of the sweep, and return its number if there may be more, or else None.

    Pass that number as the next `after`. If another sweep has done a batch since, this one stops.
    Otherwise every scheduled sweep during a long catch-up would add one more that never ends, and
    together they would crowd out uploads.
    """
    with ledger(clock) as now:
        watch = started_watch(calendar.settlement_day(now), now)
        if after not in (None, watch.batches):
            return None
        terms, first_date = Terms.load(), WatchHistory().first_date
        _reopen_changed_days(watch, terms)
        if not watch.swept_at or calendar.period_at(watch.swept_at) != calendar.period_at(now):
            change_feed.catch_up(lambda: now)
        deadlines.remind(watch, terms, now)
        more = [
            deadlines.record_period_misses(watch, terms, now, first_date),
            deadlines.record_daily_misses(watch, terms, now, first_date),
            miss_notices.retract(watch, terms, now),
            zeroings.reexamine(watch, terms, now),
            zeroings.examine_new(watch, terms, now),
        ]
        watch.swept_at, watch.caught_up = now, not any(more)
        watch.batches += 1
        watch.save()
        return None if watch.caught_up else watch.batches


def record_zeroings(*, clock: Clock) -> bool:
    """Record a batch of new zeroings ahead of the sweep, and return whether there are more."""
    with ledger(clock) as now:
        watch = started_watch(calendar.settlement_day(now), now)
        more = zeroings.examine_new(watch, Terms.load(), now)
        watch.save()
        return more


def _reopen_changed_days(watch: Watch, terms: Terms) -> None:
    """Move the watch's marks back to the days that a new statement or holiday has changed."""
    reopened = []
    for statement in terms.approved_after(watch.examined_approval):
        watch.examined_approval = statement.approval_order or 0
        reopened.append(statement.effective_date or calendar.FIRST_DAY)
        if statement.is_starter:  # The one approval that makes past deadlines count.
            watch.daily_swept_date = watch.period_swept_at = None
    # A holiday that was added and deleted since the last sweep may still have moved a deadline.
    deleted = terms.deadline_holidays - terms.holidays
    holidays = sorted([*map(str, terms.holidays), *(f"{day} deleted" for day in deleted)])
    if moved := set(holidays).symmetric_difference(watch.examined_holidays):
        first = date.fromisoformat(min(moved).removesuffix(" deleted"))
        reopened.append(first)
        watch.examined_holidays = holidays
        if watch.daily_swept_date:
            watch.daily_swept_date = min(watch.daily_swept_date, first - LONGEST_GRACE)
    if reopened and watch.examined_report:
        watch.reexamine_date = min(*reopened, watch.reexamine_date or date.max)
