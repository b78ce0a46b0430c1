"""The files that the pages and the API both offer."""

from datetime import date
from typing import Any

from django.http import HttpResponseBase

from midp.common.output.downloads import csv_download
from midp.common.output.tables import sheet
from midp.runs import results
from midp.runs.balancing import files
from midp.runs.models import Run


def result_rows(run: Run) -> list[dict[str, Any]]:
    return [results.result_row(result) for result in run.periods.values_list("result", flat=True)]


def run_results(run: Run) -> HttpResponseBase:
    columns = {"settlement_date": "Settlement Date", **results.COLUMNS, "rules": "Rules"}
    name = f"{run.settlement_date}-{run.run_type}-run-{run.pk}.csv"
    return csv_download(name, sheet(columns, result_rows(run)))


def balancing_template(day: date) -> HttpResponseBase:
    return csv_download(f"balancing-{day}.csv", files.template(day))
