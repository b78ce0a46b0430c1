"""A statement's weights and thresholds, as tables."""

from collections.abc import Iterable

from midp.common.output.tables import Table
from midp.statements.models import Statement, Threshold
from midp.statements.text import timeband_ranges
from settlement.decimals import VOLUME_PLACES, rounded
from settlement.methodology import Methodology

THRESHOLD_COLUMNS = {
    "provider": "Provider",
    "volume": "Volume (MWh)",
    "day_type": "Day type",
    "first_period": "First period",
    "last_period": "Last period",
    "first_date": "First date",
    "last_date": "Last date",
}


def timeband_names(method: Methodology) -> list[str]:
    """Return a heading for each timeband, such as "4-8 h"."""
    return [f"{hours} h" for hours in timeband_ranges(method)]


def weights_table(statement: Statement) -> Table:
    """Return a table with a row for each product and a column for each timeband."""
    method = statement.methodology_data()
    bands = timeband_names(method)
    columns = {"product": "Product", "hours": "Hours of delivery"} | {band: band for band in bands}
    rows = [
        {"product": name, "hours": hours} | dict(zip(bands, weights, strict=False))
        for name, hours, weights in method.products
    ]
    return Table("Weights, by product and timeband", columns, rows)


def thresholds_table(lines: Iterable[Threshold]) -> Table:
    """Return a table with a row for each line of thresholds."""
    rows = [
        {
            "volume": rounded(line.volume, VOLUME_PLACES),
            "day_type": line.get_day_type_display(),
            "first_period": line.first_period,
            "last_period": line.last_period,
            "first_date": line.first_date,
            "last_date": line.last_date,
            "provider": line.provider_id,
        }
        for line in lines
    ]
    return Table("Individual Liquidity Thresholds (T1.5.2(c))", THRESHOLD_COLUMNS, rows)
