from decimal import Decimal
from fractions import Fraction

import pytest

from settlement.market_index import MarketIndex, effective_value, market_price

THRESHOLD = Decimal(25)


def value(price, volume):
    return effective_value(MarketIndex(Decimal(price), Decimal(volume)), THRESHOLD)


@pytest.mark.parametrize(
    ("volume", "expected"),
    [
        ("25", (40, 25, "submitted")),
        ("24.999", (0, 0, "below_threshold")),
        ("0", (0, 0, "submitted_zero")),
    ],
)
def test_only_a_volume_that_meets_the_threshold_counts(volume, expected):
    assert value("40", volume) == expected


def test_absent_data_is_awaited_until_it_is_due():
    assert effective_value(None, THRESHOLD, due=False).status == "awaited"


def test_absent_data_that_is_due_is_deemed_zero():
    assert effective_value(None, THRESHOLD) == (0, 0, "deemed_zero")
    assert effective_value(None, THRESHOLD).clause == "T4.4.4B(b)"


def test_the_market_price_is_weighted_by_the_volume_that_counts():
    assert market_price([value(0, 50), value(100, 25), value(999, 1)]) == Fraction(100, 3)


def test_there_is_no_market_price_when_no_volume_counts():
    assert market_price([value(999, 1)]) is None
