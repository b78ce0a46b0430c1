"""The report on each provider's performance (B6.1.2(g)), with its service credits (D4.1(a)(ii))."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from django.urls import reverse

from midp.common.output.charts import Chart, Series, bar_chart
from midp.common.output.tables import Link, Table, TableRow
from midp.oversight.performance.figures import Figures, figures
from midp.oversight.performance.timeliness import DayTimeliness
from midp.oversight.report import Report, headings
from midp.runs.models import Run, RunStatus, RunType
from midp.runs.settling.execute import pinned_market
from midp.runs.settling.publishing import SERVING, published_runs
from midp.statements.governing import Terms
from midp.submissions.effective import deadline, effective_between
from midp.submissions.models import Feed, InabilityNotice
from settlement.market_index import Status

__all__ = ["NOTES", "Figures", "figures", "performance"]

_SAA_COUNTS = ("zeroed_for_threshold", "days_missing_at_ii", "settled_on_zero")
NOTES = [
    "The daily feed is counted in reports and the BMRA's feed in periods. A report is on time only "
    "if every period came by the deadline, and missing while any is still lacking.",
    "Only what was owed is counted: a watched day for which the provider was nominated and under "
    "contract at the deadline. Imported history counts only if its deadline passed under watch. An "
    "excused miss counts in no service level.",
]


def performance(first: date, last: date, provider: str | None, *, now: datetime) -> Report:
    """Build the performance report from `first` to `last`, for one provider or for all if None."""
    terms = Terms.load()
    found = figures(first, last, provider, terms, now)
    providers = list(found.credits)
    tables = {
        "timeliness": _timeliness_table(found.timeliness),
        "totals": _totals_table(found.credits, _saa_counts(first, last, terms, now)),
        "service_levels": _service_levels_table(found.service_levels),
        "inability_notices": _inability_table(list(_inability_rows(first, last, providers, terms))),
    }
    charts = [
        _timeliness_chart(found.timeliness, providers, Feed.DAILY, unit="reports"),
        _timeliness_chart(found.timeliness, providers, Feed.PERIOD, unit="periods"),
    ]
    return Report(tables, charts, NOTES)


def _timeliness_table(rows: list[TableRow]) -> Table:
    columns = headings(
        *("provider", "feed", *DayTimeliness, "excused", "resubmissions", "imported_days"),
        on_time_percent="On time (%)",
        mean_minutes_late="Mean minutes late",
        most_minutes_late="Most minutes late",
    )
    return Table("Timeliness", columns, rows, "No provider was nominated for these days.")


def _totals_table(due: dict[str, Decimal], counts: Counter[tuple[str, str]]) -> Table:
    columns = headings(
        "provider",
        zeroed_for_threshold="Periods zeroed for the threshold",
        days_missing_at_ii="Days missing at the II run",
        settled_on_zero="Periods settled on zero",
        credits="Service credits (£)",
    )
    rows = [
        {"provider": name, **{key: counts[name, key] for key in _SAA_COUNTS}, "credits": amount}
        for name, amount in due.items()
    ]
    return Table("The SAA's counts, and credits due", columns, rows)


def _service_levels_table(rows: list[TableRow]) -> Table:
    columns = headings(
        *("provider", "month", "feed"),
        target_percent="Target (%)",
        on_time_percent="On time (%)",
        result="Result",
        whole_month="Whole month",
        late="Late",
        missing="Missing",
        credits="Credits (£)",
    )
    empty = "No contract sets a service level for anything owed on these days."
    return Table("Service levels", columns, rows, empty)


def _inability_table(rows: list[TableRow]) -> Table:
    columns = headings(
        *("notice", "provider", "affected"),
        received_at="Received",
        in_time="Before the deadline",
        withdrawn="Withdrawn",
    )
    return Table("Inability notices", columns, rows)


def _timeliness_chart(rows: list[TableRow], providers: list[str], feed: Feed, unit: str) -> Chart:
    series = [
        Series(label, [row[outcome] for row in rows if row["feed"] == feed])
        for outcome, label in headings(*DayTimeliness).items()
    ]
    return bar_chart(feed.label, providers, series, unit=unit)


def _saa_counts(first: date, last: date, terms: Terms, now: datetime) -> Counter[tuple[str, str]]:
    """Count how each provider's data fared in settlement, by provider and key of `_SAA_COUNTS`."""
    zeroed, missing_at_ii, on_zero = _SAA_COUNTS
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
        reported = {report.provider_id for report in run.reports.all()}
        counts.update((provider, missing_at_ii) for provider in run.thresholds.keys() - reported)
    for run in published_runs(first, last).values():
        counts.update(
            (each.provider, on_zero)
            for period in pinned_market(run)
            for each in period.providers
            if not each.effective.volume
        )
    return counts


def _inability_rows(
    first: date, last: date, providers: list[str], terms: Terms
) -> Iterator[TableRow]:
    """Yield a row for each of these providers' inability notices that overlaps the days."""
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
