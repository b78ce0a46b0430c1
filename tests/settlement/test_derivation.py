"""T4.4.5 to T4.4.6A, case by case. NIV is under 1 MWh, as only its sign counts."""

from fractions import Fraction

import pytest

from settlement.derivation import DERIVATIONS, dual_prices, single_price

SHORT, LONG, BALANCED = Fraction(1, 2), Fraction(-1, 2), Fraction(0)


@pytest.mark.parametrize(
    ("niv", "main", "market", "expected", "clause"),
    [
        (SHORT, 50, 40, (50, 40, "A"), "T4.4.6(b)"),
        (SHORT, 40, 40, (40, 40, "A"), "T4.4.6(b)"),
        (SHORT, 30, 40, (30, 30, "B"), "T4.4.6(b)"),
        (SHORT, 50, None, (50, 50, "C"), "T4.4.6A(a)"),
        (SHORT, None, 40, (40, 40, "D"), "T4.4.5(a)"),
        (SHORT, None, None, (0, 0, "E"), "T4.4.6A(a)"),
        (LONG, 30, 40, (40, 30, "F"), "T4.4.5(b)"),
        (LONG, 50, 40, (50, 50, "G"), "T4.4.5(b)"),
        (LONG, 30, None, (30, 30, "H"), "T4.4.6A(b)"),
        (LONG, None, 40, (40, 40, "I"), "T4.4.6(a)"),
        (LONG, None, None, (0, 0, "J"), "T4.4.6A(b)"),
        (BALANCED, 50, 40, (40, 40, "K"), "T4.4.5(b), T4.4.6(b)"),
        (BALANCED, 50, 0, (0, 0, "K"), "T4.4.5(b), T4.4.6(b)"),
        (BALANCED, 50, None, (0, 0, "L"), "T4.4.6A(c)"),
    ],
)
def test_each_case_has_its_two_prices_its_code_and_its_clause(niv, main, market, expected, clause):
    assert dual_prices(niv, main, market) == expected
    assert DERIVATIONS[expected[2]][0] == clause


@pytest.mark.parametrize(("niv", "code"), [(SHORT, "P"), (LONG, "N")])
@pytest.mark.parametrize(
    ("main", "market", "price"), [(50, 40, 50), (0, 40, 0), (None, 40, 40), (None, None, 0)]
)
def test_the_single_price_is_the_main_price_or_else_the_markets(niv, code, main, market, price):
    assert single_price(niv, main, market) == (price, price, code)
    assert code in DERIVATIONS
