"""Finding the days whose indicative prices are out of date, without searching what is stored."""

from datetime import date, datetime

from django.db.models import Max

from midp.common.ledger import Clock, ledger
from midp.runs.indicative import calculate_day
from midp.runs.models import BalancingKind, BalancingVersion, IndicativeProgress, StaleDay
from midp.statements.governing import Terms
from midp.submissions.models import DayReport, Feed, Watch
from settlement import calendar

DAYS_PER_SWEEP = 31


def sweep(*, clock: Clock) -> None:
    """The latest days go first, so that a backlog never holds up today's prices."""
    with ledger(clock) as now:
        watch_date = Watch.objects.values_list("from_date", flat=True).first()
        _mark_stale_days(watch_date, now)
    days = list(StaleDay.objects.order_by("-pk").values_list("pk", flat=True)[:DAYS_PER_SWEEP])
    if not days:
        return
    terms = Terms.load()
    for day in days:
        with ledger(clock) as now:
            claimed, _ = StaleDay.objects.filter(pk=day).delete()
            if claimed:
                watched = watch_date is not None and day >= watch_date
                calculate_day(day, terms=terms, watched=watched, now=now)


def _mark_stale_days(watch_date: date | None, now: datetime) -> None:
    """Both feeds are written under the ledger, so no lower id can commit after this has read."""
    seen, _ = IndicativeProgress.objects.get_or_create(id=1)
    ended_until = calendar.period_start(*calendar.period_at(now))
    last_day = calendar.settlement_day(ended_until - calendar.PERIOD)
    reached = {
        "ended_until": ended_until,
        "watch_date": watch_date,
        "last_report": DayReport.objects.aggregate(last=Max("id"))["last"] or 0,
        "last_balancing": BalancingVersion.objects.aggregate(last=Max("id"))["last"] or 0,
    }
    if all(getattr(seen, name) == value for name, value in reached.items()):
        return
    stale: set[date] = set()
    if seen.ended_until and seen.ended_until < ended_until:
        stale.update(calendar.days(calendar.settlement_day(seen.ended_until), last_day))
    if watch_date and watch_date != seen.watch_date:
        stale.update(calendar.days(watch_date, last_day))
    for arrived in (
        DayReport.objects.filter(id__gt=seen.last_report, feed=Feed.PERIOD),
        BalancingVersion.objects.filter(id__gt=seen.last_balancing, kind=BalancingKind.INDICATIVE),
    ):
        stale.update(arrived.order_by().values_list("settlement_date", flat=True).distinct())
    StaleDay.objects.bulk_create([StaleDay(day) for day in stale], ignore_conflicts=True)
    IndicativeProgress.objects.update(**reached)
