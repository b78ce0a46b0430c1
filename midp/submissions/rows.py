"""Market Index Data as a provider submitted it, whatever file it came in."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from settlement.decimals import price_text, volume_text


class Row(NamedTuple):
    provider: str
    settlement_date: date
    settlement_period: int
    price: Decimal
    volume: Decimal
    line: int | None = None

    def as_json(self) -> dict[str, str | int]:
        return {
            "settlement_date": self.settlement_date.isoformat(),
            "settlement_period": self.settlement_period,
            "provider": self.provider,
            "price": price_text(self.price),
            "volume": volume_text(self.volume),
        }
