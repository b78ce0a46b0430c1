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
    """A named price, with the dataset's row that says which period it is for."""

    name: str
    price: Decimal
    row: TableRow


def latest_figures(market: Sequence[TableRow], now: datetime) -> Iterator[Figure]:
    """Yield the latest indicative prices, each provider's price, and the system prices.

    Any that do not exist are left out. `market` is recent Market Index Data, in order of time.
    """
    today = calendar.settlement_day(now)
    estimates = INDICATIVE_PRICES.rows(today - calendar.DAY, today, now)
    if priced := [row for row in estimates if row["isbp"] is not None]:
        row = priced[-1]
        yield Figure("Indicative System Buy Price", row["isbp"], row)
        yield Figure("Indicative System Sell Price", row["issp"], row)
    last_traded = {row["provider"]: row for row in market if row["volume"]}
    for provider, row in sorted(last_traded.items()):
        yield Figure(f"Market Index Price, {provider}", row["price"], row)
    day = latest_published_day()
    settled = list(SYSTEM_PRICES.rows(day, day, now)) if day else []
    if settled:
        row = settled[-1]
        yield Figure("System Buy Price", row["sbp"], row)
        yield Figure("System Sell Price", row["ssp"], row)
