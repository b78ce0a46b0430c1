"""Market Index Data as a provider submitted it, whatever file it came in."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from settlement.decimals import PRICE_PLACES, VOLUME_PLACES

# Readers refuse further places, so these only ever pad with zeros.
_PRICE = f".{PRICE_PLACES}f"
_VOLUME = f".{VOLUME_PLACES}f"


class ReportRow(NamedTuple):
    """One provider's price (£/MWh) and volume (MWh) for one Settlement Period, as submitted.

    `line` is where the row stands in its file, if that is known.
    """

    provider: str
    settlement_date: date
    settlement_period: int
    price: Decimal
    volume: Decimal
    line: int | None = None

    def as_json(self) -> dict[str, str | int]:
        """Return the row without its line, and with the price and volume as exact strings."""
        return {
            "settlement_date": self.settlement_date.isoformat(),
            "settlement_period": self.settlement_period,
            "provider": self.provider,
            "price": format(self.price, _PRICE),
            "volume": format(self.volume, _VOLUME),
        }
