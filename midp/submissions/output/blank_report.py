"""A daily report ready to fill in, with the periods that its day really has."""

from datetime import date

from django.http import HttpResponseBase

from midp.common.dates import clock_times
from midp.common.output.downloads import csv_download, xlsx_download
from midp.common.output.spreadsheets import Rows
from settlement import calendar

FILE_TYPES = ["csv", "xlsx"]


def blank_report(day: date, provider: str | None) -> Rows:
    named = [provider] if provider else []
    yield [
        *(["Provider"] if named else []),
        *("Settlement Date", "Settlement Period", "UK clock", "Price (£/MWh)", "Volume (MWh)"),
    ]
    for period in calendar.periods(day):
        yield [*named, day, period, clock_times(day, period), None, None]


def download(day: date, provider: str | None, file_type: str) -> HttpResponseBase:
    name, rows = f"daily-report-{day}.{file_type}", blank_report(day, provider)
    return csv_download(name, rows) if file_type == "csv" else xlsx_download(name, {str(day): rows})
