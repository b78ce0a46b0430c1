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
    """Why a provider's value for a period counts, or is zero."""

    SUBMITTED = "submitted"
    SUBMITTED_ZERO = "submitted_zero"
    BELOW_THRESHOLD = "below_threshold"
    DEEMED_ZERO = "deemed_zero"
    AWAITED = "awaited"


_CLAUSES = {Status.BELOW_THRESHOLD: "T4.4.4B(a)", Status.DEEMED_ZERO: "T4.4.4B(b)"}


class EffectiveValue(NamedTuple):
    """The price and volume that settlement uses for one provider and period."""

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
    """Return what a provider's data counts for (T4.4.4B).

    A volume under the threshold counts as zero, and one equal to it stands. Missing data is deemed
    zero once it is `due`, and is awaited until then.

    >>> submitted = MarketIndex(price=Decimal(40), volume=Decimal(25))
    >>> effective_value(submitted, threshold=Decimal(25)).price
    Decimal('40')
    >>> too_little = effective_value(submitted, threshold=Decimal(26))
    >>> too_little.price, too_little.clause
    (Decimal('0'), 'T4.4.4B(a)')
    """
    if submitted is None:
        return EffectiveValue(ZERO, ZERO, Status.DEEMED_ZERO if due else Status.AWAITED)
    if not submitted.volume:
        return EffectiveValue(ZERO, ZERO, Status.SUBMITTED_ZERO)
    if submitted.volume < threshold:
        return EffectiveValue(ZERO, ZERO, Status.BELOW_THRESHOLD)
    return EffectiveValue(submitted.price, submitted.volume, Status.SUBMITTED)


def market_price(values: Iterable[EffectiveValue]) -> Fraction | None:
    """Return the providers' prices averaged by volume (T4.4.5(b), T4.4.6(b)).

    With no volume there is no market price (T4.4.6A), and the result is None.

    >>> first = EffectiveValue(Decimal(40), Decimal(300), Status.SUBMITTED)
    >>> second = EffectiveValue(Decimal(60), Decimal(100), Status.SUBMITTED)
    >>> market_price([first, second])  # (12,000 + 6,000) / 400
    Fraction(45, 1)
    """
    cost = total = ZERO
    for price, volume, _ in values:
        if volume:
            cost, total = EXACT.fma(price, volume, cost), EXACT.add(total, volume)
    return quotient(cost, total) if total else None
