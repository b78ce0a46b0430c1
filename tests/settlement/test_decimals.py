from decimal import Decimal
from fractions import Fraction

import pytest

from settlement.decimals import exact_text, volume_text


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (Decimal("0.0025"), "0.003"),
        (Decimal("-0.0025"), "-0.003"),
        (Decimal("-0.0004"), "0.000"),
        (Fraction(1, 2000) - Fraction(1, 10**60), "0.000"),
        (Fraction(2, 3), "0.667"),
        (100, "100.000"),
    ],
)
def test_halves_round_away_from_zero_and_never_to_minus_zero(value, expected):
    assert volume_text(value) == expected


def test_exact_text_has_no_exponent_and_no_trailing_zeros():
    assert [exact_text(Decimal(text)) for text in ("1E+2", "1.50", "-0.0")] == ["100", "1.5", "0"]
