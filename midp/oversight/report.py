"""The `Report` that each oversight job returns, to be shown as a page, a download or JSON."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from django.http import HttpResponseBase

from midp.common.findings import Refused
from midp.common.output.axes import by_day
from midp.common.output.charts import Chart, Series
from midp.common.output.downloads import csv_download, xlsx_download
from midp.common.output.tables import Table, TableRow, as_json


@dataclass
class Report:
    """Named tables, with the charts and notes that go with them."""

    tables: dict[str, Table]
    charts: list[Chart] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    summary: dict[str, object] = field(default_factory=dict)  # In JSON, adds to or replaces tables.
    headline: str = ""  # What its page opens with.

    def as_json(self) -> dict[str, object]:
        """Return the notes, each table's rows and the summary, ready to be written as JSON."""
        tables = {name: table.rows for name, table in self.tables.items()}
        return as_json({"notes": self.notes} | tables | self.summary)


def month_label(day: date) -> str:
    """Return a day's month as text, such as "2024-05"."""
    return f"{day.year}-{day.month:02}"


def by_provider(rows: Sequence[TableRow], along: str, value: str) -> tuple[list[str], list[Series]]:
    """Turn rows into a chart's labels and its series, one series for each provider.

    `along` is the column for the horizontal axis, and `value` is the column to plot.
    """
    found = {(row["provider"], row[along]): row[value] for row in rows}
    labels = sorted({label for _, label in found})
    series = [
        Series(provider, [found.get((provider, label)) for label in labels])
        for provider in sorted({provider for provider, _ in found})
    ]
    if labels and isinstance(labels[0], date):
        return by_day(labels), series
    return [str(label) for label in labels], series


def headings(*keys: str, **named: str) -> dict[str, str]:
    """Map column keys to headings: `keys` are headed by their own words, `named` as given."""
    return {key: key.replace("_", " ").capitalize() for key in keys} | named


FILE_TYPES = ("csv", "xlsx")


def report_file(name: str, report: Report, file_type: str, table: str | None) -> HttpResponseBase:
    """Return a report as a download.

    A workbook holds every table and the notes. CSV holds the one named `table`, or else the first.
    """
    if file_type == "xlsx":
        sheets = {key: each.sheet() for key, each in report.tables.items()}
        notes = [[line] for line in ("Notes", *report.notes)]
        return xlsx_download(f"{name}.xlsx", {**sheets, "notes": notes})
    table = table or next(iter(report.tables))
    if table not in report.tables:
        message = f"table: Choose from {', '.join(report.tables)}."
        raise Refused.because("bad_request", message, column="table")
    return csv_download(f"{name}-{table}.csv", report.tables[table].sheet())
