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

# The most days that are charted by period. Past this, half hours are too fine for a screen.
DAYS_IN_FULL = 35

Line = defaultdict[date, dict[int, Decimal]]  # A chart line's values, by day and then period.


class Overview:
    """A dataset's rows for a range of days, grouped into lines for charts and daily means.

    If there are any rows, the range starts on the day of the first.
    """

    def __init__(self, dataset: Dataset, rows: Sequence[TableRow], first: date, last: date) -> None:
        first = rows[0]["settlement_date"] if rows else first
        self.dataset, self.days = dataset, calendar.days(first, last)
        self.warned = {row["settlement_date"] for row in rows if row.get("warnings")}
        # By a chart's title and unit, and then by the line's name.
        self.lines: dict[tuple[str, str], dict[str, Line]] = {}
        for row in rows:
            for title, unit, name, value in dataset.points(row):
                line = self.lines.setdefault((title, unit), {}).setdefault(name, defaultdict(dict))
                line[row["settlement_date"]][row["settlement_period"]] = value

    def charts(self) -> list[Chart]:
        """Return the dataset's charts: by period, or of daily means if the range is long."""
        if len(self.days) <= DAYS_IN_FULL:
            return self._charts_by_period()
        return self._charts_of_daily_means()

    def _charts_by_period(self) -> list[Chart]:
        slots = [(day, period) for day in self.days for period in calendar.periods(day)]
        labels = axes.by_period(slots)
        charts = []
        for (title, unit), lines in self.lines.items():
            series = [
                Series(name, [line[day].get(period) for day, period in slots])
                for name, line in sorted(lines.items())
            ]
            charts.append(line_chart(title, labels, series, unit=unit))
        return charts

    def _charts_of_daily_means(self) -> list[Chart]:
        labels = axes.by_day(self.days)
        charts = []
        for (title, unit), lines in self.lines.items():
            series = [
                Series(name, [_mean(line[day]) for day in self.days])
                for name, line in sorted(lines.items())
            ]
            charts.append(line_chart(f"{title}, daily mean", labels, series, unit=unit))
        return charts

    def by_day(self) -> Table:
        """Return a table of each line's daily mean, latest day first, with a link to each day."""
        columns = {"day": "Settlement Day"}
        address = reverse(self.dataset.name)
        rows: dict[date, dict[str, object]] = {}
        for (_, unit), lines in self.lines.items():
            places = VOLUME_PLACES if unit == MWH else PRICE_PLACES
            for name, line in sorted(lines.items()):
                key = f"{name} {unit}"
                columns[key] = f"{name} ({unit})"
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
