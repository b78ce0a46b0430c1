"""A span of a dataset as charts, and as a table of its days."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from statistics import mean

from django.urls import reverse

from midp.common.output import axes
from midp.common.output.charts import Chart, Series, line_chart
from midp.common.output.quantities import MWH
from midp.common.output.tables import Link, Table, TableRow
from midp.publication.datasets import Dataset
from settlement import calendar
from settlement.decimals import PRICE_PLACES, VOLUME_PLACES, rounded

# Past this, half hours are finer than a screen can show.
DAYS_IN_FULL = 35

Line = defaultdict[date, dict[int, Decimal]]


class Overview:
    def __init__(self, dataset: Dataset, rows: Sequence[TableRow], first: date, last: date) -> None:
        first = rows[0]["settlement_date"] if rows else first
        self.dataset, self.days = dataset, calendar.days(first, last)
        self.warned = {row["settlement_date"] for row in rows if row.get("warnings")}
        self.lines: dict[tuple[str, str], dict[str, Line]] = {}
        for row in rows:
            for title, unit, name, value in dataset.points(row):
                line = self.lines.setdefault((title, unit), {}).setdefault(name, defaultdict(dict))
                line[row["settlement_date"]][row["settlement_period"]] = value

    def charts(self) -> list[Chart]:
        in_full = len(self.days) <= DAYS_IN_FULL
        slots = [(d, p) for d in self.days for p in (calendar.periods(d) if in_full else [0])]
        labels = axes.by_period(slots) if in_full else axes.by_day(self.days)
        return [
            line_chart(
                title if in_full else f"{title}, daily mean",
                labels,
                [
                    Series(name, [line[d].get(p) if in_full else _mean(line[d]) for d, p in slots])
                    for name, line in sorted(lines.items())
                ],
                unit=unit,
            )
            for (title, unit), lines in self.lines.items()
        ]

    def by_day(self) -> Table:
        columns = {"day": "Settlement Day"}
        address = reverse(self.dataset.name)
        rows: dict[date, dict[str, object]] = {}
        for (_, unit), lines in self.lines.items():
            places = VOLUME_PLACES if unit == MWH else PRICE_PLACES
            for name, line in sorted(lines.items()):
                columns[key := f"{name} {unit}"] = f"{name} ({unit})"
                for day, values in line.items():
                    if (average := _mean(values)) is not None:
                        rows.setdefault(day, {})[key] = rounded(average, places)
        if self.warned:
            columns["warned"] = "Has warnings"
        listed = [
            row | {"day": Link(day, f"{address}?from={day}&to={day}"), "warned": day in self.warned}
            for day, row in sorted(rows.items(), reverse=True)
        ]
        title = "Daily means, of the periods that have a value"
        return Table(title, columns, listed, "Nothing is published for these days.")


def _mean(values: dict[int, Decimal]) -> Decimal | None:
    return mean(values.values()) if values else None
