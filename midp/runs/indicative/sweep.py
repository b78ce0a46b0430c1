"""Keeping indicative prices up to date.

The sweep remembers how far it has read, so it finds the stale days without searching every stored
price.
"""

from datetime import date, datetime

from django.db.models import Max

from midp.audit.models import Entry, Event
from midp.common.ledger import Clock, ledger
from midp.runs.indicative.indicative_prices import calculate_day
from midp.runs.models import (
    BalancingKind,
    BalancingVersion,
    Etlmo,
    IndicativeProgress,
    RuleChoice,
    StaleDay,
)
from midp.statements.governing import Terms
from midp.submissions.models import DayReport, Feed, Watch
from settlement import calendar

DAYS_PER_SWEEP = 31


def sweep(*, clock: Clock) -> None:
    """Mark the days whose indicative prices may be stale, and recalculate a batch of them.

    The latest days go first, so that a backlog never holds up today's prices.
    """
    with ledger(clock) as now:
        watch_date = Watch.objects.values_list("from_date", flat=True).first()
        _mark_stale_days(watch_date, now)
    days = list(StaleDay.objects.order_by("-pk").values_list("pk", flat=True)[:DAYS_PER_SWEEP])
    if not days:
        return
    terms = Terms.load()  # If they change from here on, the next sweep marks these days again.
    for day in days:
        with ledger(clock) as now:
            claimed, _ = StaleDay.objects.filter(pk=day).delete()
            if claimed:
                watched = watch_date is not None and day >= watch_date
                calculate_day(day, terms=terms, watched=watched, now=now)


def _mark_stale_days(watch_date: date | None, now: datetime) -> None:
    """Record a StaleDay for each day on which anything has changed since the last sweep.

    That is a period ending, new data, new terms or a new watch date. Reports and balancing data are
    written under the ledger, so no lower id can commit after this has read the highest.
    """
    seen, _ = IndicativeProgress.objects.get_or_create(id=1)
    ended_until = calendar.period_start(*calendar.period_at(now))
    last_day = calendar.settlement_day(ended_until - calendar.PERIOD)
    # Whatever else bears on a price adds to the audit trail.
    entries = Entry.objects.exclude(event=Event.INDICATIVE).values_list("number", flat=True)
    reached: dict[str, object] = {
        "ended_until": ended_until,
        "watch_date": watch_date,
        "last_entry": entries.first() or 0,
    }
    if all(getattr(seen, name) == value for name, value in reached.items()):
        return
    terms = _dated_terms()
    reached |= {
        "last_report": DayReport.objects.aggregate(last=Max("id"))["last"] or 0,
        "last_balancing": BalancingVersion.objects.aggregate(last=Max("id"))["last"] or 0,
        "terms": terms,
    }
    stale: set[date] = set()
    if seen.ended_until and seen.ended_until < ended_until:
        stale.update(calendar.days(calendar.settlement_day(seen.ended_until), last_day))
    if watch_date and watch_date != seen.watch_date:
        stale.update(calendar.days(watch_date, last_day))
    loads = BalancingVersion.objects.filter(kind=BalancingKind.INDICATIVE)
    changed = set(map(tuple, terms)).symmetric_difference(map(tuple, seen.terms))
    affected_ranges = {(first, last) for first, last, _ in changed}
    for records in (
        *(loads.filter(settlement_date__range=days) for days in affected_ranges),
        DayReport.objects.filter(id__gt=seen.last_report, feed=Feed.PERIOD),
        loads.filter(id__gt=seen.last_balancing),
    ):
        stale.update(records.order_by().values_list("settlement_date", flat=True).distinct())
    StaleDay.objects.bulk_create([StaleDay(day) for day in stale], ignore_conflicts=True)
    IndicativeProgress.objects.update(**reached)


def _dated_terms() -> list[list[str]]:
    """List each statement, choice of rules, ETLMO and holiday, so that a change can be noticed.

    An entry is the first and last day that the term can affect, and a description of it.
    """
    terms = Terms.load()
    dated: list[tuple[date | None, object]] = [
        *((each.effective_date, f"statement {each.pk}") for each in terms.approved_after(0)),
        *RuleChoice.objects.values_list("from_date", "rules"),
        *((each.from_date, f"{each.delivering} {each.offtaking}") for each in Etlmo.objects.all()),
    ]
    return [
        *([str(day), str(calendar.LAST_DAY), str(what)] for day, what in dated),
        *([str(day), str(day), "holiday"] for day in terms.holidays),
    ]
