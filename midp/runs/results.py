"""Periods' results as rows and charts."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from midp.common.dates import clock_times, start_times
from midp.common.output.charts import Chart, Series, bar_chart, line_chart
from midp.common.output.tables import Row, number

COLUMNS = {
    "settlement_period": "Period",
    "time": "Time",
    "sbp": "SBP (£/MWh)",
    "ssp": "SSP (£/MWh)",
    "niv": "NIV (MWh)",
    "market_price": "Market price (£/MWh)",
    "derivation_code": "Code",
}


def result_row(result: dict[str, Any]) -> dict[str, Any]:
    day, period = date.fromisoformat(result["settlement_date"]), result["settlement_period"]
    return {
        "settlement_date": day,
        "settlement_period": period,
        "time": clock_times(day, period),
        **{key: number(result[key]) for key in ("sbp", "ssp", "niv", "market_price")},
        "derivation_code": result["derivation_code"],
        "rules": result["rules"],
    }


def day_charts(day: date, rows: Sequence[Row]) -> list[Chart]:
    prices = [Series(key.upper(), [row[key] for row in rows]) for key in ("sbp", "ssp")]
    niv = [Series("NIV", [row["niv"] for row in rows])]
    return [
        line_chart("System prices", start_times(day), prices, unit="£/MWh"),
        bar_chart("Net Imbalance Volume", start_times(day), niv, unit="MWh"),
    ]
