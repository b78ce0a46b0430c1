"""The published datasets, each as rows in order of time, for the pages, downloads and API."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from django.http import HttpResponseBase
from django.utils import timezone

from midp.common.dates import clock_times, today_as_of
from midp.common.output.downloads import csv_download
from midp.common.output.quantities import MWH, PER_MWH
from midp.common.output.tables import TableRow, sheet
from midp.publication.prices import latest_published_day, published_prices
from midp.runs import results
from midp.runs.indicative import indicative_prices
from midp.submissions.effective import effective_as_of
from midp.submissions.models import DayReport, Feed
from midp.submissions.output.day_tables import status_tag
from settlement import calendar
from settlement.decimals import PRICE_PLACES, VOLUME_PLACES, rounded
from settlement.market_index import Status

# A chart's title, its unit, the name of a line on it, and that line's value in one period.
Point = tuple[str, str, str, Decimal]


class Dataset(NamedTuple):
    """One published dataset: how it is described, and how to get its rows and chart them."""

    name: str  # In its addresses, and the name of its page's route.
    title: str
    about: str
    columns: dict[str, str]  # The heading for each key of a row.
    # Takes the first day, the last day, now, and perhaps `as_of`.
    rows: Callable[..., Iterator[TableRow]]
    points: Callable[[TableRow], list[Point]]  # What one row adds to the charts.


def _market_rows(
    feed: Feed, first: date, last: date, now: datetime, as_of: datetime | None = None
) -> Iterator[TableRow]:
    """Yield each nominated provider's effective value on a feed, by period, up to tomorrow."""
    # Before the first data that the portal holds, nothing is known: it is not deemed zero.
    reports = DayReport.between(calendar.FIRST_DAY, calendar.LAST_DAY, feed, as_of)
    days_held = reports.values_list("settlement_date", flat=True)
    first = max(first, days_held.order_by("settlement_date").first() or calendar.LAST_DAY)
    last = min(last, today_as_of(now, as_of) + calendar.DAY)
    for period in effective_as_of(first, last, feed, now, as_of):
        day, number = period.settlement_date, period.settlement_period
        time = clock_times(day, number)
        for each in period.providers:
            price, volume, status = each.effective
            awaited = status is Status.AWAITED
            yield {
                "settlement_date": day,
                "settlement_period": number,
                "time": time,
                "provider": each.provider,
                "price": None if awaited else rounded(price, PRICE_PLACES),
                "volume": None if awaited else rounded(volume, VOLUME_PLACES),
                "status": status_tag(status),
            }


def _market_points(row: TableRow) -> list[Point]:
    if not row["volume"]:  # A zeroed or missing period is a gap, never a price of zero.
        return []
    return [
        ("Market Index Price", PER_MWH, row["provider"], row["price"]),
        ("Market Index Volume", MWH, row["provider"], row["volume"]),
    ]


def _price_rows(
    first: date, last: date, now: datetime, as_of: datetime | None = None
) -> Iterator[TableRow]:
    """Yield each period's system prices from its day's published run."""
    for run, result in published_prices(first, last, as_of):
        yield results.result_row(result) | {"run_type": run.run_type}


def _price_points(prefix: str, row: TableRow) -> list[Point]:
    """Return a row's SBP, SSP and NIV as points. `prefix` is "I" for indicative prices, or ""."""
    key = prefix.lower()
    if row[f"{key}niv"] is None:
        return []
    return [
        (f"{prefix}SBP and {prefix}SSP", PER_MWH, f"{prefix}SBP", row[f"{key}sbp"]),
        (f"{prefix}SBP and {prefix}SSP", PER_MWH, f"{prefix}SSP", row[f"{key}ssp"]),
        (f"{prefix}NIV", MWH, f"{prefix}NIV", row[f"{key}niv"]),
    ]


def _indicative_rows(
    first: date, last: date, now: datetime, as_of: datetime | None = None
) -> Iterator[TableRow]:
    """Yield the latest indicative prices of each period that has prices or warnings."""
    days = indicative_prices.days_worked_out(first, last, as_of)
    if first == last:  # A single day is shown even with no prices, as it may have warnings.
        days = days | {first}
    for day in sorted(days):
        for period in indicative_prices.published(day, now, as_of):
            prices = results.result_row(period.latest) if period.latest else {}
            if prices or period.warnings:
                yield {
                    "settlement_date": day,
                    "settlement_period": period.settlement_period,
                    "time": clock_times(day, period.settlement_period),
                    **{f"i{key}": prices.get(key) for key in ("sbp", "ssp", "niv")},
                    "warnings": " ".join(str(warning["message"]) for warning in period.warnings),
                }


_PERIOD_COLUMNS = {
    "settlement_date": "Settlement Date",
    "settlement_period": "Period",
    "time": "Time",
}
_MARKET_COLUMNS = _PERIOD_COLUMNS | {
    "provider": "Provider",
    "price": "Price (£/MWh)",
    "volume": "Volume (MWh)",
    "status": "Status",
}
_GAPS = "A period that is zero or missing is a gap in the charts."

MARKET_INDEX = Dataset(
    "market-index",
    "Market Index Data",
    f"Each provider's daily report, as it counts in settlement (V4.2.8). {_GAPS}",
    _MARKET_COLUMNS,
    partial(_market_rows, Feed.DAILY),
    _market_points,
)
PERIOD_DATA = Dataset(
    "period-feed",
    "Market Index Data sent to the BMRA",
    f"Sent period by period, and used only for indicative prices. {_GAPS}",
    _MARKET_COLUMNS,
    partial(_market_rows, Feed.PERIOD),
    _market_points,
)
SYSTEM_PRICES = Dataset(
    "system-prices",
    "System prices",
    "System Buy Price, System Sell Price and Net Imbalance Volume, from each day's published run. "
    "A day appears once its Initial Settlement Run is complete (V4.2.6).",
    _PERIOD_COLUMNS | results.COLUMNS | {"run_type": "Run", "rules": "Rules"},
    _price_rows,
    partial(_price_points, ""),
)
INDICATIVE_PRICES = Dataset(
    "indicative-prices",
    "Indicative prices",
    "Estimates made as each period ends (V2.6.5). They are not used in settlement.",
    _PERIOD_COLUMNS
    | {
        "isbp": "ISBP (£/MWh)",
        "issp": "ISSP (£/MWh)",
        "iniv": "INIV (MWh)",
        "warnings": "Warnings",
    },
    _indicative_rows,
    partial(_price_points, "I"),
)
DATASETS = (MARKET_INDEX, PERIOD_DATA, SYSTEM_PRICES, INDICATIVE_PRICES)


LONGEST_RANGE_DAYS = 366  # For a page or for JSON. A CSV download may be of any length.


def last_30_days(dataset: Dataset, as_of: datetime | None = None) -> tuple[date, date]:
    """Return the first and last day of a dataset's default range: the 30 days to today.

    For system prices it ends on the latest published day. V4.2.6 counts its 30 days from
    publication, which is weeks after the Settlement Day.
    """
    today = today_as_of(timezone.now(), as_of)
    last = today
    if dataset.name == SYSTEM_PRICES.name:
        last = latest_published_day(as_of) or today
    return max(last - timedelta(days=29), calendar.FIRST_DAY), last


def download(
    dataset: Dataset, first: date, last: date, as_of: datetime | None = None
) -> HttpResponseBase:
    """Return a dataset's rows for a range of days as a CSV download."""
    rows = dataset.rows(first, last, timezone.now(), as_of)
    return csv_download(f"{dataset.name}-{first}-to-{last}.csv", sheet(dataset.columns, rows))
