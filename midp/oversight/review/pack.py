"""The pack for the Panel's review of the statement (T1.5.4)."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar

from django.template.defaultfilters import pluralize

from midp.common.output.charts import Chart, bar_chart, line_chart
from midp.common.output.quantities import mwh
from midp.common.output.tables import Table, TableRow
from midp.oversight.report import Report, by_provider, headings, month_label
from midp.oversight.review.what_if import Proposal, WhatIf
from midp.statements.governing import Terms
from midp.submissions.effective import EffectivePeriod, effective_between
from midp.submissions.models import DayReport, Feed
from settlement import calendar
from settlement.decimals import PRICE_PLACES, VOLUME_PLACES, ZERO, rounded
from settlement.market_index import Status
from settlement.thresholds import profile_period

LONGEST = 3660  # Days.
_ZERO_STATUSES = (Status.SUBMITTED_ZERO, Status.BELOW_THRESHOLD, Status.DEEMED_ZERO)
_TRADED_COLUMNS = {"volume": "Volume (MWh)", "price": "Price by volume (£/MWh)"}
_MonthOrPeriod = TypeVar("_MonthOrPeriod", str, int)


@dataclass(slots=True)
class _Traded:
    """A running total of volume and of price times volume."""

    volume: Decimal = ZERO
    cost: Decimal = ZERO

    def row(self) -> dict[str, Decimal | None]:
        """Return the volume and its average price, which is None if nothing traded."""
        price = None
        if self.volume:
            price = rounded(Fraction(self.cost) / Fraction(self.volume), PRICE_PLACES)
        return {"volume": rounded(self.volume, VOLUME_PLACES), "price": price}


class _Totals:
    """Every provider's totals, gathered in one pass so that the periods need not be kept."""

    def __init__(self, periods: Iterable[EffectivePeriod]) -> None:
        # The first part of each key is the provider.
        self.by_month: defaultdict[tuple[str, str], _Traded] = defaultdict(_Traded)
        self.by_period: defaultdict[tuple[str, int], _Traded] = defaultdict(_Traded)
        self.statuses: Counter[tuple[str, Status]] = Counter()
        self.periods_without_price = 0
        for period in periods:
            self._add(period)

    def _add(self, period: EffectivePeriod) -> None:
        day = period.settlement_date
        month = month_label(day)
        period_of_day = profile_period(period.settlement_period, calendar.period_count(day))
        all_zero = True
        for each in period.providers:
            name = each.provider
            price, volume, status = each.effective
            for traded in (self.by_month[name, month], self.by_period[name, period_of_day]):
                traded.volume += volume
                traded.cost += price * volume
            self.statuses[name, status] += 1
            if status not in _ZERO_STATUSES:
                all_zero = False
        if period.providers and all_zero:
            self.periods_without_price += 1


def review_year(today: date) -> tuple[date, date]:
    """Return the first and last day of the latest whole year from 1 August to 31 July."""
    year = today.year if today.month >= 8 else today.year - 1
    return date(year - 1, 8, 1), date(year, 7, 31)


def days_to_review(today: date) -> tuple[date, date]:
    """Return the first and last day that the review page shows by default.

    That is the latest whole review year. If it has no daily reports, it is the days held in the
    last review year that has some.
    """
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
    """Build the review pack: volumes, prices and zero periods from `first` to `last`.

    With a provider, only its own figures are given. With a proposal, the pack also shows what
    that would have changed. Only a month of data is in memory at a time.
    """
    terms = Terms.load()
    totals = _Totals(effective_between(first, last, terms=terms, now=now))
    what_if = WhatIf(proposal, first, last, provider, terms=terms, now=now) if proposal else None
    providers = _provider_rows(totals, provider, what_if)
    by_month = _traded_rows(totals.by_month, "month", providers)
    by_period = _traded_rows(totals.by_period, "period", providers)
    without_price = totals.periods_without_price

    columns = headings("provider", total_volume="Volume (MWh)", share_percent="Share (%)")
    columns |= headings("zero_periods", *_ZERO_STATUSES)
    if what_if:
        columns |= headings("newly_zeroed_periods")
    tables = {
        "providers": Table("Providers", columns, list(providers.values()), "None was nominated."),
        **(what_if.tables() if what_if else {}),
        "months": Table("By month", headings("provider", "month") | _TRADED_COLUMNS, by_month),
        "periods": Table(
            "By period of the day", headings("provider", "period") | _TRADED_COLUMNS, by_period
        ),
    }
    notes = [
        f"Periods with no market price: {without_price:,}.",
        "Figures are of the daily reports as they count in settlement. On the days when the "
        "clocks change, a period goes with the ordinary one at the same clock time.",
        *(what_if.notes() if what_if else []),
    ]
    summary = {"providers": providers, "periods_with_no_market_price": without_price}
    headline = what_if.headline() if what_if else _headline(providers.values(), without_price)
    return Report(tables, _charts(by_month, by_period), notes, summary, headline)


def _provider_rows(
    totals: _Totals, provider: str | None, what_if: WhatIf | None
) -> dict[str, TableRow]:
    """Return, by provider, a row with its volume, its share of all volume and its zero periods."""
    volumes: defaultdict[str, Decimal] = defaultdict(Decimal)
    for (name, _), traded in totals.by_month.items():
        volumes[name] += traded.volume
    whole = Fraction(sum(volumes.values()))
    return {
        name: {
            "provider": name,
            "total_volume": rounded(volume, VOLUME_PLACES),
            "share_percent": rounded(100 * Fraction(volume) / whole, 3) if whole else None,
            "zero_periods": sum(totals.statuses[name, status] for status in _ZERO_STATUSES),
            **{status.value: totals.statuses[name, status] for status in _ZERO_STATUSES},
            "newly_zeroed_periods": what_if.newly_zeroed[name] if what_if else 0,
        }
        for name, volume in sorted(volumes.items())
        if provider in (None, name)
    }


def _traded_rows(
    totals: Mapping[tuple[str, _MonthOrPeriod], _Traded], column: str, providers: Container[str]
) -> list[TableRow]:
    """Return these providers' totals as rows, with the month or the period under `column`."""
    return [
        {"provider": name, column: month_or_period, **traded.row()}
        for (name, month_or_period), traded in sorted(totals.items())
        if name in providers
    ]


def _headline(providers: Iterable[TableRow], without_price: int) -> str:
    shares = [
        f"{each['provider']} traded {mwh(each['total_volume'])} MWh and was zero in "
        f"{each['zero_periods']:,} period{pluralize(each['zero_periods'])}."
        for each in providers
    ]
    return " ".join(
        [f"{without_price:,} period{pluralize(without_price)} had no market price.", *shares]
    )


def _charts(by_month: Sequence[TableRow], by_period: Sequence[TableRow]) -> list[Chart]:
    return [
        bar_chart("Volume by month", *by_provider(by_month, "month", "volume"), unit="MWh"),
        line_chart("Price by month", *by_provider(by_month, "month", "price"), unit="£/MWh"),
        bar_chart(
            "Volume by period of the day", *by_provider(by_period, "period", "volume"), unit="MWh"
        ),
        line_chart(
            "Price by period of the day", *by_provider(by_period, "period", "price"), unit="£/MWh"
        ),
    ]
