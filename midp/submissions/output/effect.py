"""What a report would change: old values beside new, and the market price before and after."""

from collections.abc import Sequence
from datetime import datetime

from midp.common.dates import clock_times
from midp.common.output.quantities import system_price
from midp.common.output.tables import Table, TableRow
from midp.statements.governing import Terms
from midp.submissions.effective import effective_between
from midp.submissions.intake.changes import DayChange
from midp.submissions.output.day_tables import price_and_volume
from settlement.decimals import ZERO
from settlement.market_index import effective_value, market_price

COLUMNS = {
    "settlement_date": "Settlement Day",
    "settlement_period": "Period",
    "time": "Time",
    "old_price": "Old price (£/MWh)",
    "price": "New price (£/MWh)",
    "old_volume": "Old volume (MWh)",
    "volume": "New volume (MWh)",
    "old_market_price": "Market price now (£/MWh)",
    "market_price": "Market price after (£/MWh)",
}


def effect(provider: str, changes: Sequence[DayChange], terms: Terms, now: datetime) -> Table:
    """Return a table with a row for each standing value that the changes would alter.

    The market price is as the public data gives it.
    """
    rows: list[TableRow] = []
    for change in changes:
        if not change.altered:
            continue
        day = change.settlement_date
        thresholds = terms.thresholds(provider, day)
        for standing in effective_between(day, day, terms=terms, now=now):
            if (period := standing.settlement_period) not in change.altered:
                continue
            new = change.values[period]
            own = effective_value(new, thresholds.get(period, ZERO), due=True)
            after = [own if c.provider == provider else c.effective for c in standing.providers]
            rows.append(
                {
                    "settlement_date": day,
                    "settlement_period": period,
                    "time": clock_times(day, period),
                    **price_and_volume("old_", change.before.values[period]),
                    **price_and_volume("", new),
                    "old_market_price": system_price(standing.market_price),
                    "market_price": system_price(market_price(after)),
                }
            )
    return Table("What changes", COLUMNS, rows)
