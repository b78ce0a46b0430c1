"""What every oversight job gives: one answer, as a page, a download or JSON."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.http import HttpResponseBase

from midp.common.findings import Refused
from midp.common.output.axes import by_day
from midp.common.output.charts import Chart, Series
from midp.common.output.downloads import csv_download, xlsx_download
from midp.common.output.tables import Table, TableRow, as_json


@dataclass
class Report:
    """`summary` replaces or adds to the tables in JSON."""

    tables: dict[str, Table]
    charts: list[Chart] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    summary: dict[str, Any] = field(default_factory=dict)
    headline: str = ""  # What its page opens with.

    def as_json(self) -> dict[str, Any]:
        tables = {name: table.rows for name, table in self.tables.items()}
        return as_json({"notes": self.notes} | tables | self.summary)


def month_of(day: date) -> str:
    return f"{day.year}-{day.month:02}"


def by_provider(rows: Sequence[TableRow], along: str, value: str) -> tuple[list[str], list[Series]]:
    """A chart's labels and its series, one for each provider."""
    found = {(row["provider"], row[along]): row[value] for row in rows}
    labels = sorted({label for _, label in found})
    daily = labels and isinstance(labels[0], date)
    return by_day(labels) if daily else list(map(str, labels)), [
        Series(provider, [found.get((provider, label)) for label in labels])
        for provider in sorted({provider for provider, _ in found})
    ]


def headings(*keys: str, **named: str) -> dict[str, str]:
    """Columns headed by their own keys, and then those that need other words."""
    return {key: key.replace("_", " ").capitalize() for key in keys} | named


TYPES = ("csv", "xlsx")


def report_file(name: str, report: Report, file_type: str, table: str | None) -> HttpResponseBase:
    """A workbook holds every table, and CSV the one named or else the first."""
    if file_type == "xlsx":
        sheets = {key: each.sheet() for key, each in report.tables.items()}
        return xlsx_download(
            f"{name}.xlsx", {**sheets, "notes": [[x] for x in ("Notes", *report.notes)]}
        )
    table = table or next(iter(report.tables))
    if table not in report.tables:
        message = f"table: Choose from {', '.join(report.tables)}."
        raise Refused.because("bad_request", message, column="table")
    return csv_download(f"{name}-{table}.csv", report.tables[table].sheet())
