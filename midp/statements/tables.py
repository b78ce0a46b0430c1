"""A statement's weights and thresholds, as tables."""

from collections.abc import Iterable

from midp.common.output.tables import Table
from midp.statements.models import Statement, Threshold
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
    return [f"{start.normalize():f}-{end.normalize():f} h" for start, end in method.timebands]


def weights_table(statement: Statement) -> Table:
    method = statement.methodology_data()
    bands = timeband_names(method)
    columns = {"product": "Product", "hours": "Hours of delivery"} | {band: band for band in bands}
    rows = [
        {"product": name, "hours": hours} | dict(zip(bands, weights, strict=False))
        for name, hours, weights in method.products
    ]
    return Table("Weights, by product and timeband", columns, rows)


def thresholds_table(lines: Iterable[Threshold]) -> Table:
    rows = [
        {key: getattr(line, key) for key in THRESHOLD_COLUMNS if key != "provider"}
        | {"volume": rounded(line.volume, VOLUME_PLACES)}
        | {"provider": line.provider_id, "day_type": line.get_day_type_display()}
        for line in lines
    ]
    return Table("Individual Liquidity Thresholds (T1.5.2(c))", THRESHOLD_COLUMNS, rows)
