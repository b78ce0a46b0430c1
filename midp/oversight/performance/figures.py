"""Work out each provider's timeliness, service levels and service credits (D4.1(a)(ii))."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import prefetch_related_objects

from midp.common.dates import month_end
from midp.common.output.tables import TableRow, Tag
from midp.oversight.performance.timeliness import DayRecord, DayTimeliness, day_records
from midp.oversight.report import month_label
from midp.statements.governing import Terms
from midp.statements.models import Contract, ServiceLevel
from midp.submissions.models import Feed
from settlement.decimals import rounded

_CONTRACT_FEEDS = {
    Feed.DAILY: ServiceLevel.Feed.DAILY_REPORT,
    Feed.PERIOD: ServiceLevel.Feed.PERIOD_DATA,
}
_MINUTE = timedelta(minutes=1)


class Figures(NamedTuple):
    """The performance of providers over a range of days."""

    timeliness: list[TableRow]  # A row for each provider and feed.
    service_levels: list[TableRow]  # A row for each provider, month, feed and target.
    credits: dict[str, Decimal]  # The pounds due from each provider.


class _LevelKey(NamedTuple):
    """What identifies one row of service levels."""

    provider: str
    month: date
    feed: Feed
    target_percent: Decimal


def figures(first: date, last: date, provider: str | None, terms: Terms, now: datetime) -> Figures:
    """Work out the performance from `first` to `last` of one provider, or of all if None."""
    records = [
        each
        for each in day_records(first, last, terms=terms, now=now)
        if provider in (None, each.provider)
    ]
    providers = sorted({each.provider for each in records})
    timeliness = [
        _timeliness_row(each, feed, [r for r in records if (r.provider, r.feed) == (each, feed)])
        for each in providers
        for feed in Feed
    ]
    levels = list(_service_levels(records, terms, first, last))
    due = dict.fromkeys(providers, rounded(0, 2))
    for row in levels:
        due[row["provider"]] += row["credits"]
    return Figures(timeliness, levels, due)


def _timeliness_row(provider: str, feed: Feed, records: Sequence[DayRecord]) -> TableRow:
    counts = Counter(outcome for record in records for outcome in record.outcomes)
    delays = [delay for record in records for delay in record.delays]
    return {
        "provider": provider,
        "feed": feed.value,
        **{outcome.value: counts[outcome] for outcome in DayTimeliness},
        "on_time_percent": rounded(_on_time_percent(counts), 3) if counts else None,
        "mean_minutes_late": sum(delays, timedelta()) // len(delays) // _MINUTE if delays else None,
        "most_minutes_late": max(delays) // _MINUTE if delays else None,
        "excused": sum(record.excused for record in records),
        "resubmissions": sum(record.resubmissions for record in records),
        "imported_days": sum(record.imported for record in records),
    }


def _on_time_percent(counts: Counter[DayTimeliness]) -> Fraction:
    return Fraction(100 * counts[DayTimeliness.ON_TIME], counts.total())


def _service_levels(
    records: Sequence[DayRecord], terms: Terms, first: date, last: date
) -> Iterator[TableRow]:
    """Yield each month's result against its target, and the credits due for it.

    A provider's feed has one row a month, unless its target changed during the month.
    """
    counted, charged = _count_and_charge(records, terms)
    # The sort leaves out the target, so that a month's targets stay in the order they applied.
    for key in sorted(counted, key=lambda key: (key.provider, key.month, key.feed)):
        counts = counted[key]
        percent = _on_time_percent(counts)
        is_met = percent >= Fraction(key.target_percent)
        yield {
            "provider": key.provider,
            "month": month_label(key.month),
            "feed": key.feed.value,
            "target_percent": key.target_percent,
            "on_time_percent": rounded(percent, 3),
            "result": Tag("met", "success") if is_met else Tag("missed", "error"),
            "whole_month": first <= key.month and month_end(key.month) <= last,
            "late": counts[DayTimeliness.LATE],
            "missing": counts[DayTimeliness.MISSING],
            "credits": charged[key],
        }


def _count_and_charge(
    records: Sequence[DayRecord], terms: Terms
) -> tuple[dict[_LevelKey, Counter[DayTimeliness]], dict[_LevelKey, Decimal]]:
    """Total the outcomes and the credits of each row. Each day is charged at its own rates."""
    counted: defaultdict[_LevelKey, Counter[DayTimeliness]] = defaultdict(Counter)
    charged: defaultdict[_LevelKey, Decimal] = defaultdict(Decimal)
    prefetch_related_objects(terms.contracts, "service_levels")
    for each in records:
        day = each.settlement_date
        by_contract: defaultdict[Contract, Counter[DayTimeliness]] = defaultdict(Counter)
        for contract, outcome in zip(each.contracts, each.outcomes, strict=True):
            if contract:
                by_contract[contract][outcome] += 1
        for contract, outcomes in by_contract.items():
            if level := contract.service_level(_CONTRACT_FEEDS[each.feed], day):
                key = _LevelKey(each.provider, day.replace(day=1), each.feed, level.target_percent)
                counted[key].update(outcomes)
                charged[key] += outcomes[DayTimeliness.LATE] * level.late_credit
                charged[key] += outcomes[DayTimeliness.MISSING] * level.missing_credit
    return counted, charged
