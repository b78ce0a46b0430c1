"""What each provider is held to: its timeliness, service levels and credits (D4.1(a)(ii))."""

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
from midp.oversight.report import month_of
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
    """What a provider is held to."""

    timeliness: list[TableRow]
    service_levels: list[TableRow]
    credits: dict[str, Decimal]


def figures(first: date, last: date, provider: str | None, terms: Terms, now: datetime) -> Figures:
    records = [
        each
        for each in day_records(first, last, terms=terms, now=now)
        if provider in (None, each.provider)
    ]
    providers = sorted({each.provider for each in records})
    timeliness = [
        _timeliness(each, feed, [r for r in records if (r.provider, r.feed) == (each, feed)])
        for each in providers
        for feed in Feed
    ]
    levels = list(_service_levels(records, terms, first, last))
    due = {
        p: sum((r["credits"] for r in levels if r["provider"] == p), rounded(0, 2))
        for p in providers
    }
    return Figures(timeliness, levels, due)


def _timeliness(provider: str, feed: Feed, records: Sequence[DayRecord]) -> TableRow:
    counts = Counter(outcome for record in records for outcome in record.outcomes)
    delays = [delay for record in records for delay in record.delays]
    return {
        "provider": provider,
        "feed": feed.value,
        **{outcome.value: counts[outcome] for outcome in DayTimeliness},
        "on_time_percent": rounded(_percent(counts), 3) if counts else None,
        "mean_minutes_late": sum(delays, timedelta()) // len(delays) // _MINUTE if delays else None,
        "most_minutes_late": max(delays) // _MINUTE if delays else None,
        "excused": sum(record.excused for record in records),
        "resubmissions": sum(record.resubmissions for record in records),
        "imported_days": sum(record.imported for record in records),
    }


def _percent(counts: Counter[DayTimeliness]) -> Fraction:
    return Fraction(100 * counts[DayTimeliness.ON_TIME], counts.total())


def _service_levels(
    records: Sequence[DayRecord], terms: Terms, first: date, last: date
) -> Iterator[TableRow]:
    """A month has one row, unless its target changed. Each day is charged at its own rates."""
    counted: defaultdict[tuple[str, date, Feed, Decimal], Counter[DayTimeliness]] = defaultdict(
        Counter
    )
    charged: defaultdict[tuple[str, date, Feed, Decimal], Decimal] = defaultdict(Decimal)
    prefetch_related_objects(terms.contracts, "service_levels")
    for each in records:
        day = each.settlement_date
        by_contract: defaultdict[Contract | None, Counter[DayTimeliness]] = defaultdict(Counter)
        for contract, outcome in zip(each.contracts, each.outcomes, strict=True):
            by_contract[contract][outcome] += 1
        for contract, outcomes in by_contract.items():
            if level := contract and contract.service_level(_CONTRACT_FEEDS[each.feed], day):
                key = each.provider, day.replace(day=1), each.feed, level.target_percent
                counted[key].update(outcomes)
                charged[key] += outcomes[DayTimeliness.LATE] * level.late_credit
                charged[key] += outcomes[DayTimeliness.MISSING] * level.missing_credit
    for key, counts in sorted(counted.items(), key=lambda x: x[0][:3]):
        provider, month, feed, target = key
        met = _percent(counts) >= Fraction(target)
        late, missing = counts[DayTimeliness.LATE], counts[DayTimeliness.MISSING]
        yield {
            "provider": provider,
            "month": month_of(month),
            "feed": feed.value,
            "target_percent": target,
            "on_time_percent": rounded(_percent(counts), 3),
            "result": Tag("met", "success") if met else Tag("missed", "error"),
            "whole_month": first <= month and month_end(month) <= last,
            "late": late,
            "missing": missing,
            "credits": charged[key],
        }
