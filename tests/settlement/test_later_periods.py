"""Eighteen prices published from 2020 to 2026. docs/settlement/rules.md says what they prove."""

import json
from fractions import Fraction

import pytest

from settlement.period import parse_period
from settlement.pricing import price_period

HALF_THE_LAST_PLACE = Fraction("0.000005")


@pytest.fixture
def cases(shared):
    """Each period's result, with the figures published for it."""
    lines = (shared / "data" / "prices" / "later-periods.jsonl").read_text().splitlines()
    return [
        (price_period(parse_period(case["input"]), "historical"), case["expected"])
        for case in map(json.loads, lines)
    ]


def test_all_eighteen_published_prices_match(cases):
    assert len(cases) == 18
    for result, published in cases:
        assert result.rules == "p305"
        assert abs(result.sbp - Fraction(published["sbp"])) <= HALF_THE_LAST_PLACE
        assert result.ssp == result.sbp


def test_published_rows_give_the_published_niv_and_exactly_the_price(cases):
    with_rows = [(result, published) for result, published in cases if "niv" in published]
    assert [result.derivation_code for result, _ in with_rows] == ["N", "N", "N", "P"]
    for result, published in with_rows:
        assert abs(result.niv - Fraction(published["niv"])) <= Fraction("0.001")
        assert result.sbp == Fraction(published["sbp"])


def test_the_market_price_replaces_a_stack_with_no_priced_volume(cases):
    replaced = [result for result, _ in cases if result.costs["replacement_price"] is not None]
    assert len(replaced) == 9
    for result in replaced:
        assert result.sbp == result.costs["replacement_price"] == result.market_price


def test_the_market_price_is_the_price_when_niv_is_zero(cases):
    balanced = [result for result, _ in cases if result.niv == 0]
    assert len(balanced) == 5
    for result in balanced:
        assert (result.sbp, result.derivation_code) == (result.market_price, "K")
