from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest

from midp.submissions.intake.slips import slips
from midp.submissions.layouts import read_report
from tests.factories import DAY, ON_TIME, report, submit
from tests.workflows.acts import at, board

# A made-up day with a morning and an evening peak, and an uneven volume.
_random = Random(78)
SHAPE = {
    period: (
        Decimal(45 + 20 * (14 < period < 20) + 40 * (33 < period < 40) + _random.randint(0, 4)),
        Decimal(_random.randint(600, 1800)),
    )
    for period in range(1, 49)
} | {10: (Decimal("48.33"), Decimal(900))}


def doubts(findings):
    return [(f.code, f.settlement_period, f.expected) for f in findings if "implausible" in f.code]


def offline(values):
    return doubts(slips(read_report(report(values=values)).rows))


def online(values, **options):
    content = report(values=values, provider=options.get("provider", "APXMIDP"))
    return doubts(submit(content, dry_run=True, reason="Mended", **options).findings)


@pytest.mark.parametrize(
    ("price", "volume", "code", "meant"),
    [
        ("483.30", "900", "implausible_price", "48.33"),
        ("4.83", "900", "implausible_price", "48.30"),
        ("-48.33", "900", "implausible_price", "48.33"),
        ("4833", "900", "implausible_price", "48.33"),
        ("9999", "900", "implausible_price", None),
        ("900", "48.33", "implausible_price", "48.33"),
        ("48.33", "900000", "implausible_volume", "900"),
    ],
)
def test_a_slip_is_named_with_what_was_probably_meant(price, volume, code, meant):
    assert offline(SHAPE | {10: (price, volume)}) == [(code, 10, meant)]


@pytest.mark.parametrize("period", [1, 2, 47, 48])
def test_a_slip_at_the_edge_of_the_day_does_not_cast_doubt_on_its_neighbour(period):
    price, volume = SHAPE[period]
    assert [each[1] for each in offline(SHAPE | {period: (price * 10, volume)})] == [period]


def test_a_true_spike_draws_no_warning():
    spike = {34: (300, 900), 35: (900, 900), 36: ("1983.66", 900), 37: (1200, 900), 38: (400, 900)}
    assert offline(SHAPE | spike) == []


def test_a_day_of_zeros_draws_no_warning():
    assert offline(dict.fromkeys(SHAPE, (0, 0))) == []


def test_a_price_with_no_volume_draws_no_warning():
    assert offline(SHAPE | {10: (9999, 0)}) == []


@pytest.mark.usefixtures("starter")
class TestWithWhatIsStored:
    @pytest.fixture(params=["recent days", "the other provider"])
    def reference(self, request):
        if request.param == "recent days":
            submit(report(DAY - timedelta(days=1), SHAPE))
        else:
            submit(report(values=SHAPE, provider="N2EXMIDP"), provider="N2EXMIDP")

    @pytest.mark.parametrize(
        ("slipped", "code"),
        [
            ({p: (price * 100, volume) for p, (price, volume) in SHAPE.items()}, "price"),
            ({p: (round(price / 10, 2), v) for p, (price, v) in SHAPE.items()}, "price"),
            ({p: (price, volume * 1000) for p, (price, volume) in SHAPE.items()}, "volume"),
            ({p: SHAPE[(p + 1) % 48 + 1] for p in SHAPE}, "price"),
        ],
        ids=["pence", "pence per kWh", "kWh", "an hour early"],
    )
    def test_a_whole_day_that_is_out_draws_one_warning(self, reference, slipped, code):
        assert offline(slipped) == []
        assert [each[:2] for each in online(slipped)] == [(f"implausible_{code}", 1)]
        assert online(SHAPE) == []

    def test_one_corrected_period_is_judged_by_the_day_that_stands(self):
        submit(report(values=SHAPE))
        outcome = submit(report(values={10: ("483.30", 900)}, periods=[10]), reason="Mended")
        assert doubts(outcome.findings) == [("implausible_price", 10, "48.33")]

    def test_a_lone_value_is_judged_by_the_one_that_it_replaces(self):
        lone = dict.fromkeys(SHAPE, (0, 0))
        submit(report(values=lone | {10: ("48.33", 900)}))
        assert online(lone | {10: ("483.30", 900)}) == [("implausible_price", 10, "48.33")]

    def test_the_board_lists_a_confirmed_slip_until_it_is_mended(self):
        submit(report(values=SHAPE | {10: ("483.30", 900)}))
        with at(ON_TIME):
            assert "ten times its neighbours; 48.33?" in str(board())
            assert doubts(submit(report(values=SHAPE), reason="Mended").findings) == []
            assert "ten times" not in str(board())
