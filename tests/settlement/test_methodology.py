from decimal import Decimal

import pytest

from settlement.methodology import Methodology, Origin, Product


def breaches(ends="4 8", hours="0.5", weights="1 0", origin=Origin.GATE_CLOSURE, names=("A",)):
    row = tuple(map(Decimal, weights.split()))
    products = tuple(Product(name, Decimal(hours), row) for name in names)
    method = Methodology(origin, tuple(map(Decimal, ends.split())), products)
    return [breach.code for breach in method.breaches()]


@pytest.mark.parametrize(
    "fields", [{"ends": "4 72"}, {"ends": "4 73", "origin": Origin.PERIOD_START}, {"hours": "24"}]
)
def test_the_limits_themselves_are_allowed(fields):
    assert breaches(**fields) == []


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"ends": "4 72.5"}, "window_too_long"),
        ({"ends": "4 73.5", "origin": Origin.PERIOD_START}, "window_too_long"),
        ({"hours": "24.5"}, "block_too_long"),
        ({"hours": "0.7"}, "block_not_whole_periods"),
        ({"ends": "4 4"}, "timebands_out_of_order"),
        ({"ends": "0 4"}, "timebands_out_of_order"),
        ({"weights": "1"}, "weights_do_not_fit"),
        ({"weights": "1.1 0"}, "weight_out_of_range"),
        ({"weights": "0 0"}, "nothing_weighted"),
        ({"names": ()}, "nothing_weighted"),
        ({"names": ("A", "a")}, "product_repeated"),
    ],
)
def test_each_breach_is_named(fields, code):
    assert breaches(**fields) == [code]
