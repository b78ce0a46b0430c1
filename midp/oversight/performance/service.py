"""The report on each provider's performance (B6.1.2(g)), with its service credits (D4.1(a)(ii))."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import prefetch_related_objects
from django.urls import reverse

from midp.common.dates import month_end
from midp.common.output.charts import Series, bar_chart
from midp.common.output.tables import Link, Row, Table, Tag
from midp.oversight.performance.timeliness import DayRecord, Outcome, day_records
from midp.oversight.report import Report, headings, month_of
from midp.runs.models import Run, RunStatus, RunType
from midp.runs.settling.execute import pinned_market
from midp.runs.settling.publishing import SERVING, published_runs
from midp.statements.governing import Terms
from midp.statements.models import Contract, ServiceLevel
from midp.submissions.effective import deadline, effective_between
from midp.submissions.models import Feed, InabilityNotice
from settlement.decimals import rounded
from settlement.market_index import Status

_CONTRACT_FEEDS = {
    Feed.DAILY: ServiceLevel.Feed.DAILY_REPORT,
    Feed.PERIOD: ServiceLevel.Feed.PERIOD_DATA,
}
_MINUTE = timedelta(minutes=1)
_COUNTS = ("zeroed_for_threshold", "days_missing_at_ii", "settled_on_zero")
NOTES = [
    "The daily feed is counted in reports and the BMRA's feed in periods. A report is on time only "
    "if every period came by the deadline, and missing while any is still lacking.",
    "Only what was owed is counted: a watched day for which the provider was nominated and under "
    "contract at the deadline. Imported history counts only if its deadline passed under watch. An "
    "excused miss counts in no service level.",
]


class Figures(NamedTuple):
    """What a provider is held to."""

    timeliness: list[Row]
    service_levels: list[Row]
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


def performance(first: date, last: date, provider: str | None, *, now: datetime) -> Report:
    terms = Terms.load()
    timeliness, levels, due = figures(first, last, provider, terms, now)
    providers = list(due)
    counts = _saa_counts(first, last, terms, now)
    totals = [
        {"provider": p, **{key: counts[p, key] for key in _COUNTS}, "credits": due[p]}
        for p in providers
    ]
    tables = {
        "timeliness": Table(
            "Timeliness",
            headings(
                *("provider", "feed", *Outcome, "excused", "resubmissions", "imported_days"),
                on_time_percent="On time (%)",
                mean_minutes_late="Mean minutes late",
                most_minutes_late="Most minutes late",
            ),
            timeliness,
            "No provider was nominated for these days.",
        ),
        "totals": Table(
            "The SAA's counts, and credits due",
            headings(
                "provider",
                zeroed_for_threshold="Periods zeroed for the threshold",
                days_missing_at_ii="Days missing at the II run",
                settled_on_zero="Periods settled on zero",
                credits="Service credits (£)",
            ),
            totals,
        ),
        "service_levels": Table(
            "Service levels",
            headings(
                *("provider", "month", "feed"),
                target_percent="Target (%)",
                on_time_percent="On time (%)",
                result="Result",
                whole_month="Whole month",
                late="Late",
                missing="Missing",
                credits="Credits (£)",
            ),
            levels,
            "No contract sets a service level for anything owed on these days.",
        ),
        "inability_notices": Table(
            "Inability notices",
            headings(
                "notice",
                "provider",
                "affected",
                received_at="Received",
                in_time="Before the deadline",
                withdrawn="Withdrawn",
            ),
            list(_inability(first, last, providers, terms)),
        ),
    }
    charts = [
        bar_chart(
            Feed(feed).label,
            providers,
            [
                Series(headings(key)[key], [row[key] for row in timeliness if row["feed"] == feed])
                for key in Outcome
            ],
            unit=unit,
        )
        for feed, unit in ((Feed.DAILY, "reports"), (Feed.PERIOD, "periods"))
    ]
    return Report(tables, charts, NOTES)


def _timeliness(provider: str, feed: Feed, records: Sequence[DayRecord]) -> Row:
    counts = Counter(outcome for record in records for outcome in record.outcomes)
    delays = [delay for record in records for delay in record.delays]
    return {
        "provider": provider,
        "feed": feed.value,
        **{outcome.value: counts[outcome] for outcome in Outcome},
        "on_time_percent": rounded(_percent(counts), 3) if counts else None,
        "mean_minutes_late": sum(delays, timedelta()) // len(delays) // _MINUTE if delays else None,
        "most_minutes_late": max(delays) // _MINUTE if delays else None,
        "excused": sum(record.excused for record in records),
        "resubmissions": sum(record.resubmissions for record in records),
        "imported_days": sum(record.imported for record in records),
    }


def _percent(counts: Counter[Outcome]) -> Fraction:
    return Fraction(100 * counts[Outcome.ON_TIME], counts.total())


def _service_levels(
    records: Sequence[DayRecord], terms: Terms, first: date, last: date
) -> Iterator[Row]:
    """A month has one row, unless its target changed. Each day is charged at its own rates."""
    counted: defaultdict[tuple[str, date, Feed, Decimal], Counter[Outcome]] = defaultdict(Counter)
    charged: defaultdict[tuple[str, date, Feed, Decimal], Decimal] = defaultdict(Decimal)
    prefetch_related_objects(terms.contracts, "service_levels")
    for each in records:
        day = each.settlement_date
        by_contract: defaultdict[Contract | None, Counter[Outcome]] = defaultdict(Counter)
        for contract, outcome in zip(each.contracts, each.outcomes, strict=True):
            by_contract[contract][outcome] += 1
        for contract, outcomes in by_contract.items():
            if level := contract and contract.service_level(_CONTRACT_FEEDS[each.feed], day):
                key = each.provider, day.replace(day=1), each.feed, level.target_percent
                counted[key].update(outcomes)
                charged[key] += outcomes[Outcome.LATE] * level.late_credit
                charged[key] += outcomes[Outcome.MISSING] * level.missing_credit
    for key, counts in sorted(counted.items(), key=lambda x: x[0][:3]):
        provider, month, feed, target = key
        met = _percent(counts) >= Fraction(target)
        late, missing = counts[Outcome.LATE], counts[Outcome.MISSING]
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


def _saa_counts(first: date, last: date, terms: Terms, now: datetime) -> Counter[tuple[str, str]]:
    zeroed, missing_at_ii, on_zero = _COUNTS
    counts = Counter(
        (each.provider, zeroed)
        for period in effective_between(first, last, terms=terms, now=now)
        for each in period.providers
        if each.effective.status is Status.BELOW_THRESHOLD
    )
    runs = Run.objects.filter(settlement_date__range=(first, last), status=RunStatus.COMPLETE)
    # Newest first, so each day is left with its first II run.
    interims = runs.filter(SERVING, run_type=RunType.II).prefetch_related("reports")
    interim = {run.settlement_date: run for run in interims}
    for run in interim.values():
        heard = {report.provider_id for report in run.reports.all()}
        counts.update((provider, missing_at_ii) for provider in run.thresholds.keys() - heard)
    for run in published_runs(first, last).values():
        counts.update(
            (each.provider, on_zero)
            for period in pinned_market(run)
            for each in period.providers
            if not each.effective.volume
        )
    return counts


def _inability(first: date, last: date, providers: list[str], terms: Terms) -> Iterator[Row]:
    for notice in InabilityNotice.objects.filter(
        provider__in=providers, settlement_date__lte=last, last_date__gte=first
    ):
        start = notice.settlement_date, notice.first_period
        due_at = min(deadline(Feed(feed), *start, terms) for feed in notice.feeds)
        yield {
            "notice": Link(notice.pk, reverse("inability-notice", args=[notice.pk])),
            "provider": notice.provider_id,
            "affected": notice.affected,
            "received_at": notice.received_at,
            "in_time": notice.received_at < due_at,
            "withdrawn": notice.withdrawn_at is not None,
        }
