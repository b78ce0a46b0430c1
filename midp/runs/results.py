"""A run's results as rows, charts and downloads."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.http import HttpResponseBase
from django.urls import reverse

from midp.common.dates import clock_times
from midp.common.findings import name_periods
from midp.common.output.axes import of_day
from midp.common.output.charts import Chart, Series, bar_chart, line_chart
from midp.common.output.downloads import csv_download
from midp.common.output.tables import TableCell, TableRow, number, sheet
from midp.runs.models import Run
from settlement.market_index import Status
from settlement.shapes import ResultJson

COLUMNS = {
    "settlement_period": "Period",
    "time": "Time",
    "sbp": "SBP (£/MWh)",
    "ssp": "SSP (£/MWh)",
    "niv": "NIV (MWh)",
    "market_price": "Market price (£/MWh)",
    "derivation_code": "Code",
}


def result_row(result: ResultJson) -> dict[str, TableCell]:
    """Return a period's headline figures as a table row."""
    day, period = date.fromisoformat(result["settlement_date"]), result["settlement_period"]
    return {
        "settlement_date": day,
        "settlement_period": period,
        "time": clock_times(day, period),
        "sbp": Decimal(result["sbp"]),
        "ssp": Decimal(result["ssp"]),
        "niv": Decimal(result["niv"]),
        "market_price": number(result["market_price"]),
        "derivation_code": result["derivation_code"],
        "rules": result["rules"],
    }


def day_charts(day: date, rows: Sequence[TableRow]) -> list[Chart]:
    """Return a chart of a day's system prices and one of its NIV, from a row for each period."""
    prices = [Series(key.upper(), [row[key] for row in rows]) for key in ("sbp", "ssp")]
    niv = [Series("NIV", [row["niv"] for row in rows])]
    return [
        line_chart("System prices", of_day(day), prices, unit="£/MWh"),
        bar_chart("Net Imbalance Volume", of_day(day), niv, unit="MWh"),
    ]


def day_page(day: date) -> str:
    """Return the address of the page that lists a Settlement Day's runs."""
    return f"{reverse('timetable')}?date={day}"


def result_rows(run: Run) -> list[dict[str, TableCell]]:
    """Return a table row for each period of a run. There are none until it is complete."""
    return [result_row(result) for result in run.periods.values_list("result", flat=True)]


def deemed_zero(run: Run) -> dict[str, str]:
    """Return, by provider, the periods that a run deemed zero, such as "periods 1-48"."""
    lacked = defaultdict(list)
    for result in run.periods.values_list("result", flat=True):
        for each in result["providers"]:
            if each["status"] == Status.DEEMED_ZERO:
                lacked[each["provider"]].append(result["settlement_period"])
    return {provider: name_periods(periods) for provider, periods in sorted(lacked.items())}


def results_download(run: Run) -> HttpResponseBase:
    """Return a run's results as a CSV download."""
    columns = {"settlement_date": "Settlement Date", **COLUMNS, "rules": "Rules"}
    name = f"{run.settlement_date}-{run.run_type}-run-{run.pk}.csv"
    return csv_download(name, sheet(columns, result_rows(run)))
