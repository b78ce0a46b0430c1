"""What Market Index Data counts for (T4.4.4B), and the market price that it gives."""

from collections.abc import Iterable
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from settlement.decimals import EXACT, ZERO, quotient


class MarketIndex(NamedTuple):
    """One provider's price and volume for one Settlement Period (T1.5A.1)."""

    price: Decimal
    volume: Decimal


class Status(StrEnum):
    SUBMITTED = "submitted"
    SUBMITTED_ZERO = "submitted_zero"
    BELOW_THRESHOLD = "below_threshold"
    DEEMED_ZERO = "deemed_zero"
    AWAITED = "awaited"


_CLAUSES = {Status.BELOW_THRESHOLD: "T4.4.4B(a)", Status.DEEMED_ZERO: "T4.4.4B(b)"}


class EffectiveValue(NamedTuple):
    price: Decimal
    volume: Decimal
    status: Status

    @property
    def clause(self) -> str | None:
        """The clause that made this value zero, if one did."""
        return _CLAUSES.get(self.status)


def effective_value(
    submitted: MarketIndex | None, threshold: Decimal, *, due: bool = True
) -> EffectiveValue:
    """Apply T4.4.4B. A volume equal to the threshold stands; data not yet due is awaited."""
    if submitted is None:
        return EffectiveValue(ZERO, ZERO, Status.DEEMED_ZERO if due else Status.AWAITED)
    if not submitted.volume:
        return EffectiveValue(ZERO, ZERO, Status.SUBMITTED_ZERO)
    if submitted.volume < threshold:
        return EffectiveValue(ZERO, ZERO, Status.BELOW_THRESHOLD)
    return EffectiveValue(submitted.price, submitted.volume, Status.SUBMITTED)


def market_price(values: Iterable[EffectiveValue]) -> Fraction | None:
    """The volume-weighted price of T4.4.5(b) and T4.4.6(b), or None with no volume (T4.4.6A)."""
    cost = total = ZERO
    for price, volume, _ in values:
        if volume:
            cost, total = EXACT.fma(price, volume, cost), EXACT.add(total, volume)
    return quotient(cost, total) if total else None
