"""The latest of each published price, for the home page."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from midp.common.output.tables import TableRow
from midp.publication.datasets import INDICATIVE_PRICES, SYSTEM_PRICES
from midp.publication.prices import latest_published_day
from settlement import calendar


class Figure(NamedTuple):
    name: str
    price: Decimal
    row: TableRow


def latest_figures(market: Sequence[TableRow], now: datetime) -> Iterator[Figure]:
    """`market` is recent Market Index Data, in order of time."""
    today = calendar.settlement_day(now)
    estimates = INDICATIVE_PRICES.rows(today - calendar.DAY, today, now)
    for row in [row for row in estimates if row["isbp"] is not None][-1:]:
        yield Figure("Indicative System Buy Price", row["isbp"], row)
        yield Figure("Indicative System Sell Price", row["issp"], row)
    for provider, row in sorted({row["provider"]: row for row in market if row["volume"]}.items()):
        yield Figure(f"Market Index Price, {provider}", row["price"], row)
    if day := latest_published_day():
        for row in list(SYSTEM_PRICES.rows(day, day, now))[-1:]:
            yield Figure("System Buy Price", row["sbp"], row)
            yield Figure("System Sell Price", row["ssp"], row)
