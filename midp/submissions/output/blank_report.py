"""A daily report ready to fill in, with the periods that its day really has."""

from datetime import date

from django.http import HttpResponseBase

from midp.common.dates import clock_times
from midp.common.output.downloads import csv_download, xlsx_download
from midp.common.output.spreadsheets import Rows
from settlement import calendar

FILE_TYPES = ["csv", "xlsx"]


def blank_report(day: date, provider: str | None) -> Rows:
    """Yield the headings, then a row for each period with its price and volume empty."""
    provider_cell = [provider] if provider else []
    yield [
        *(["Provider"] if provider_cell else []),
        *("Settlement Date", "Settlement Period", "UK clock", "Price (£/MWh)", "Volume (MWh)"),
    ]
    for period in calendar.periods(day):
        yield [*provider_cell, day, period, clock_times(day, period), None, None]


def download(day: date, provider: str | None, file_type: str) -> HttpResponseBase:
    """Return a blank report as a download. `file_type` is one of `FILE_TYPES`."""
    name, rows = f"daily-report-{day}.{file_type}", blank_report(day, provider)
    return csv_download(name, rows) if file_type == "csv" else xlsx_download(name, {str(day): rows})
