"""The pack for the Panel's review of the statement (T1.5.4)."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from django.template.defaultfilters import pluralize

from midp.common.output.charts import Chart, bar_chart, line_chart
from midp.common.output.quantities import mwh
from midp.common.output.tables import Table, TableRow
from midp.oversight.report import Report, by_provider, headings, month_of
from midp.oversight.review.what_if import Proposal, WhatIf
from midp.statements.governing import Terms
from midp.submissions.effective import effective_between
from midp.submissions.models import DayReport, Feed
from settlement import calendar
from settlement.decimals import PRICE_PLACES, VOLUME_PLACES, ZERO, rounded
from settlement.market_index import Status
from settlement.thresholds import profile_period

LONGEST = 3660  # Days.
_CAUSES = (Status.SUBMITTED_ZERO, Status.BELOW_THRESHOLD, Status.DEEMED_ZERO)
_TRADED = {"volume": "Volume (MWh)", "price": "Price by volume (£/MWh)"}


@dataclass(slots=True)
class _Traded:
    volume: Decimal = ZERO
    cost: Decimal = ZERO

    def row(self) -> dict[str, Decimal | None]:
        price = (
            rounded(Fraction(self.cost) / Fraction(self.volume), PRICE_PLACES)
            if self.volume
            else None
        )
        return {"volume": rounded(self.volume, VOLUME_PLACES), "price": price}


def review_year(today: date) -> tuple[date, date]:
    """The latest whole year from 1 August to 31 July."""
    year = today.year - (today.month < 8)
    return date(year - 1, 8, 1), date(year, 7, 31)


def days_to_review(today: date) -> tuple[date, date]:
    """The latest whole review year. If it has no data, the days held of the last one that has."""
    held = DayReport.objects.filter(feed=Feed.DAILY).values_list("settlement_date", flat=True)
    first, last = review_year(today)
    latest = held.filter(settlement_date__lte=today).order_by("settlement_date").last()
    if latest is None or held.filter(settlement_date__range=(first, last)).exists():
        return first, last
    start = review_year(latest)[1] + calendar.DAY
    return held.filter(settlement_date__gte=start).order_by("settlement_date")[0], latest


def review(
    first: date, last: date, provider: str | None, proposal: Proposal | None, *, now: datetime
) -> Report:
    """One pass, a month in memory at a time. With a provider, only its own figures are given."""
    terms = Terms.load()
    months: defaultdict[tuple[str, str], _Traded] = defaultdict(_Traded)
    periods: defaultdict[tuple[str, int], _Traded] = defaultdict(_Traded)
    zeros: Counter[tuple[str, Status]] = Counter()
    priceless = 0
    for period in effective_between(first, last, terms=terms, now=now):
        day = period.settlement_date
        month, of_day = (
            month_of(day),
            profile_period(period.settlement_period, calendar.period_count(day)),
        )
        settled_without = bool(period.providers)
        for each in period.providers:
            price, volume, status = each.effective
            for traded in (months[each.provider, month], periods[each.provider, of_day]):
                traded.volume += volume
                traded.cost += price * volume
            zeros[each.provider, status] += 1
            settled_without &= status in _CAUSES
        priceless += settled_without

    what_if = WhatIf(proposal, first, last, provider, terms=terms, now=now) if proposal else None
    volumes: defaultdict[str, Decimal] = defaultdict(Decimal)
    for (name, _), traded in months.items():
        volumes[name] += traded.volume
    whole = Fraction(sum(volumes.values()))
    providers = {
        name: {
            "provider": name,
            "total_volume": rounded(volume, VOLUME_PLACES),
            "share_percent": rounded(100 * Fraction(volume) / whole, 3) if whole else None,
            "zero_periods": sum(zeros[name, cause] for cause in _CAUSES),
            **{cause.value: zeros[name, cause] for cause in _CAUSES},
            "newly_zeroed_periods": what_if.newly_zeroed[name] if what_if else 0,
        }
        for name, volume in sorted(volumes.items())
        if provider in (None, name)
    }
    by_month, by_period = (
        [
            {"provider": name, key: at, **traded.row()}
            for (name, at), traded in sorted(found.items())
            if name in providers
        ]
        for key, found in (("month", months), ("period", periods))
    )
    columns = headings("provider", total_volume="Volume (MWh)", share_percent="Share (%)")
    columns |= headings("zero_periods", *_CAUSES, *(["newly_zeroed_periods"] if what_if else []))
    tables = {
        "providers": Table("Providers", columns, list(providers.values()), "None was nominated."),
        **(what_if.tables() if what_if else {}),
        "months": Table("By month", headings("provider", "month") | _TRADED, by_month),
        "periods": Table(
            "By period of the day", headings("provider", "period") | _TRADED, by_period
        ),
    }
    notes = [
        f"Periods with no market price: {priceless:,}.",
        "Figures are of the daily reports as they count in settlement. On the days when the "
        "clocks change, a period goes with the ordinary one at the same clock time.",
        *(what_if.notes() if what_if else []),
    ]
    summary = {"providers": providers, "periods_with_no_market_price": priceless}
    headline = what_if.headline() if what_if else _headline(list(providers.values()), priceless)
    return Report(tables, _charts(by_month, by_period), notes, summary, headline)


def _headline(providers: Sequence[TableRow], priceless: int) -> str:
    shares = [
        f"{each['provider']} traded {mwh(each['total_volume'])} MWh and was zero in "
        f"{each['zero_periods']:,} period{pluralize(each['zero_periods'])}."
        for each in providers
    ]
    return " ".join([f"{priceless:,} period{pluralize(priceless)} had no market price.", *shares])


def _charts(by_month: Sequence[TableRow], by_period: Sequence[TableRow]) -> list[Chart]:
    return [
        draw(f"{value.title()} by {words}", *by_provider(rows, key, value), unit=unit)
        for rows, key, words in (
            (by_month, "month", "month"),
            (by_period, "period", "period of the day"),
        )
        for draw, value, unit in ((bar_chart, "volume", "MWh"), (line_chart, "price", "£/MWh"))
    ]
