from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest

from settlement.methodology import Methodology, Origin, Product
from settlement.trades import Trade, market_index, to_submit

DAY = date(2024, 1, 16)
NOON = datetime.fromisoformat("2024-01-16T12:00Z")  # Period 25.


def method(origin=Origin.PERIOD_START):
    """Timebands of 0-1, 1-2 and 2-4 hours weigh 1, 0.5 and 0."""
    weights = (Decimal(1), Decimal("0.5"), Decimal(0))
    lengths = {"Half-hour": "0.5", "1-hour": "1", "4-hour": "4"}
    products = tuple(Product(name, Decimal(hours), weights) for name, hours in lengths.items())
    return Methodology(origin, (Decimal(1), Decimal(2), Decimal(4)), products)


def trade(ahead, mw="100", price="50", product="half hour", minutes=30, start=NOON, **more):
    end = start + timedelta(minutes=minutes)
    made = start - timedelta(minutes=ahead)
    return Trade(made, product, start, end, Decimal(mw), Decimal(price), **more)


def index(*trades, origin=Origin.PERIOD_START):
    return market_index(trades, lambda day: method(origin))


def test_price_and_volume_are_weighted():
    # 50 MWh at 50, and 0.5 x 150 MWh at 60: 125 MWh, at (2500 + 4500) / 125.
    assert index(trade(30), trade(90, "300", "60")).values == {(DAY, 25): (56, 125)}


@pytest.mark.parametrize(
    ("made", "reason", "volume"),
    [
        (trade(0), "counted", 50),
        (trade(60), "counted", 50),
        (trade(61), "counted", 25),
        (trade(121), "zero_weight", None),
        (trade(241), "too_early", None),
        (trade(-1), "too_late", None),
        (trade(30, reversed=True), "reversed", None),
        (trade(30, product="Baseload"), "unknown_product", None),
        (trade(30, product="1-hour"), "wrong_length", None),
    ],
)
def test_each_trade_has_its_reason_and_an_edge_belongs_to_the_nearer_band(made, reason, volume):
    found = index(made)
    assert found.reasons == [reason]
    assert [value.volume for value in found.values.values()] == ([volume] if volume else [])


def test_a_block_takes_its_timeband_period_by_period():
    found = index(trade(60, product="4-hour", minutes=240))
    assert {period: value.volume for (_, period), value in found.values.items()} == {
        25: 50,
        26: 25,
        27: 25,
    }
    assert found.reasons == ["partly_counted"]


def test_timebands_can_count_back_from_gate_closure():
    assert index(trade(59), trade(120), origin=Origin.GATE_CLOSURE).reasons == [
        "too_late",
        "counted",
    ]


def test_a_four_hour_block_lasts_five_when_the_clocks_go_back():
    start = datetime.fromisoformat("2023-10-28T22:00Z")  # 23:00 BST, to 03:00 GMT.
    found = index(trade(0, product="4-hour", minutes=300, start=start))
    assert (date(2023, 10, 29), 1) in found.values


def test_a_volume_under_the_threshold_is_submitted_as_zero():
    thresholds = dict.fromkeys(range(1, 49), Decimal(25))
    assert to_submit(index(trade(0, "50")), DAY, thresholds)[24] == (50, 25)
    assert to_submit(index(trade(0, "49.998")), DAY, thresholds)[24] == (0, 0)
