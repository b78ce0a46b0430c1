"""The one place where exact figures are rounded, which is on their way out."""

from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal, Inexact, InvalidOperation
from fractions import Fraction

PRICE_PLACES = 2
VOLUME_PLACES = 3
SYSTEM_PRICE_PLACES = 5

Exact = Decimal | Fraction | int

ZERO = Decimal(0)
ONE = Decimal(1)
NOTHING = Fraction()

# Wide enough for sums of volume * price * TLM at the longest that input allows. Should anything
# still need rounding, it raises instead.
EXACT = Context(prec=200, traps=[Inexact, InvalidOperation])

_HALF_AWAY = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)
_STEPS = [Decimal(f"1E-{places}") for places in range(31)]
_ZEROS = [f"{0:.{places}f}" for places in range(31)]


def fraction(value: Exact) -> Fraction:
    """Several times quicker than Fraction(value), and most of a period's figures are zero."""
    return Fraction(*value.as_integer_ratio()) if value else NOTHING


def quotient(dividend: Exact, divisor: Exact) -> Fraction:
    (a, b), (c, d) = dividend.as_integer_ratio(), divisor.as_integer_ratio()
    return Fraction(a * d, b * c)


def rounded(value: Exact, places: int) -> Decimal:
    """Round halves away from zero, never to -0, whatever the decimal context."""
    if isinstance(value, Decimal):
        return _HALF_AWAY.plus(_HALF_AWAY.quantize(value, _STEPS[places]))  # Plus turns -0 to 0.
    numerator, denominator = value.as_integer_ratio()
    units = (2 * abs(numerator) * 10**places + denominator) // (2 * denominator)
    return Decimal(f"{-units if numerator < 0 else units}E-{places}")


def text(value: Exact, places: int) -> str:
    return _ZEROS[places] if value is NOTHING else f"{rounded(value, places):f}"


def price_text(value: Exact) -> str:
    """A Market Index Price."""
    return text(value, PRICE_PLACES)


def volume_text(value: Exact) -> str:
    return text(value, VOLUME_PLACES)


def system_price_text(value: Exact) -> str:
    """A system price, the market price or a cost."""
    return text(value, SYSTEM_PRICE_PLACES)


def exact_text(value: Decimal) -> str:
    """Every digit that matters and no other, so that equal values read the same."""
    return f"{value.normalize(EXACT):f}" if value else "0"


plain = exact_text  # Its released name.
