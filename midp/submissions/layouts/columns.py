"""Reading a table a column at a time, as one cell can show how the others are written."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache, partial
from itertools import repeat
from typing import Any, TypeVar

from midp.common.findings import Finding
from midp.reading import cells, numbers, starts
from midp.reading.cells import CellFault
from midp.reading.tables import Number, excerpt
from midp.submissions.layouts.table import Field, Table

T = TypeVar("T")

# What the cells of one record were read as, in the order of FIELDS.
Values = tuple[
    str | CellFault, date | CellFault, int | CellFault, Decimal | CellFault, Decimal | CellFault
]
FIELDS = (Field.PROVIDER, Field.DATE, Field.PERIOD, Field.PRICE, Field.VOLUME)


def read_columns(table: Table, provider: str | None, day: date | None) -> Iterator[Values]:
    def column(name: Field, read: Callable[[str], T], absent: Any = None) -> Iterator[T]:
        if name not in table.columns:
            return repeat(absent, len(table.records))
        # Cells repeat a great deal, so each spelling is read once; a Number apart from equal text.
        return map(lru_cache(maxsize=None, typed=True)(read), table.cells(name))

    month_first = cells.shows_month_first(_spelt_dates(table))
    days = column(Field.DATE, partial(cells.read_date, month_first_seen=month_first), day)
    periods = column(Field.PERIOD, cells.read_period)
    if Field.START in table.columns and not {Field.DATE, Field.PERIOD} <= table.columns.keys():
        named = list(column(Field.START, partial(starts.period_starting, utc=table.starts_in_utc)))
        if Field.PERIOD not in table.columns:
            periods = (period for _, period in named)
        if Field.DATE not in table.columns:
            days = (day if day and isinstance(own, CellFault) else own for own, _ in named)

    # Only text shows how the sender writes numbers.
    prices, volumes = (
        {cell for cell in table.cells(name) if not isinstance(cell, Number)}
        for name in (Field.PRICE, Field.VOLUME)
    )
    commas = numbers.shows_decimal_commas(prices | volumes)
    return zip(
        column(Field.PROVIDER, cells.read_provider, provider),
        days,
        periods,
        column(Field.PRICE, numbers.NumberReader(numbers.PRICE, prices, commas)),
        column(Field.VOLUME, numbers.NumberReader(numbers.VOLUME, volumes, commas)),
        strict=True,
    )


def date_order(table: Table) -> list[Finding]:
    """A warning, if the file leaves open whether its dates put the day or the month first."""
    cell = cells.unproven_day_first(_spelt_dates(table))
    if cell is None or isinstance(day := cells.read_date(cell), CellFault):
        return []
    return [
        Finding.warning(
            "date_read_day_first",
            f'"{excerpt(cell)}" was read day first, as {day.day} {day:%B %Y}. If that is wrong, '
            "write the dates as YYYY-MM-DD.",
            column=table.heading(Field.DATE if Field.DATE in table.columns else Field.START),
            given=excerpt(cell),
        )
    ]


def _spelt_dates(table: Table) -> set[str]:
    if Field.DATE in table.columns:
        return set(table.cells(Field.DATE))
    return {cell.strip().partition(" ")[0] for cell in table.cells(Field.START)}
