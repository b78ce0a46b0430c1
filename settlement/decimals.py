"""Round and print exact figures. The engine rounds only through these functions."""

from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal, Inexact, InvalidOperation
from fractions import Fraction

PRICE_PLACES = 2
VOLUME_PLACES = 3
SYSTEM_PRICE_PLACES = 5

Exact = Decimal | Fraction | int

ZERO = Decimal(0)
ONE = Decimal(1)
NOTHING = Fraction()  # Zero, as a Fraction.

# Wide enough for sums of volume * price * TLM at the longest that input allows. Should anything
# still need rounding, it raises instead.
EXACT = Context(prec=200, traps=[Inexact, InvalidOperation])

_HALF_AWAY = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)
_STEPS = [Decimal(f"1E-{places}") for places in range(31)]
_ZEROS = [f"{0:.{places}f}" for places in range(31)]


def fraction(value: Exact) -> Fraction:
    """Return a value as a Fraction.

    This is several times quicker than Fraction(value), and most of a period's figures are zero.
    """
    return Fraction(*value.as_integer_ratio()) if value else NOTHING


def quotient(dividend: Exact, divisor: Exact) -> Fraction:
    """Divide exactly.

    >>> quotient(Decimal("0.1"), 3)
    Fraction(1, 30)
    """
    dividend_top, dividend_bottom = dividend.as_integer_ratio()
    divisor_top, divisor_bottom = divisor.as_integer_ratio()
    return Fraction(dividend_top * divisor_bottom, dividend_bottom * divisor_top)


def rounded(value: Exact, places: int) -> Decimal:
    """Round to some decimal places, with halves away from zero.

    The result is never -0, and does not depend on the decimal context.

    >>> rounded(Decimal("-2.345"), 2), rounded(Fraction(-1, 1000), 2)
    (Decimal('-2.35'), Decimal('0.00'))
    """
    if isinstance(value, Decimal):
        return _HALF_AWAY.plus(_HALF_AWAY.quantize(value, _STEPS[places]))  # Plus turns -0 to 0.
    numerator, denominator = value.as_integer_ratio()
    # The magnitude in units of the last place, plus a half, rounded down.
    units = (2 * abs(numerator) * 10**places + denominator) // (2 * denominator)
    return Decimal(f"{-units if numerator < 0 else units}E-{places}")


def text(value: Exact, places: int) -> str:
    """Round a value as `rounded` does, and print it with exactly that many places.

    >>> text(Fraction(2, 3), 4)
    '0.6667'
    """
    return _ZEROS[places] if value is NOTHING else f"{rounded(value, places):f}"


def price_text(value: Exact) -> str:
    """Print a Market Index Price, to 2 places.

    >>> price_text(Decimal("41.245"))
    '41.25'
    """
    return text(value, PRICE_PLACES)


def volume_text(value: Exact) -> str:
    """Print a volume, to 3 places.

    >>> volume_text(Decimal("501.15"))
    '501.150'
    """
    return text(value, VOLUME_PLACES)


def system_price_text(value: Exact) -> str:
    """Print a system price, the market price or a cost, to 5 places.

    >>> system_price_text(Fraction(100, 3))
    '33.33333'
    """
    return text(value, SYSTEM_PRICE_PLACES)


def exact_text(value: Decimal) -> str:
    """Print a value unrounded, with no exponent and no trailing zeros.

    Equal values therefore give the same text.

    >>> exact_text(Decimal("1.50")), exact_text(Decimal("1E+2"))
    ('1.5', '100')
    """
    return f"{value.normalize(EXACT):f}" if value else "0"


plain = exact_text  # Its released name.
