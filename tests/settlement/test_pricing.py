import json
from datetime import date
from decimal import Decimal, localcontext
from fractions import Fraction
from random import Random

import pytest

from settlement.period import InvalidPeriod, parse_period
from settlement.pricing import parameters, price_period
from settlement.tagging import volumes_left
from tests.settlement import oracle
from tests.settlement.periods import WHEN, action, priced, random_period

SIDES = ("offers", "bids")
STAGES = ("after_de_minimis", "after_arbitrage", "after_niv")
MARKET = [{"provider": "APXMIDP", "price": "21", "volume": "300"}]
PERIODS = [random_period(seed) for seed in range(400)]


def figures(period):
    result = priced(explain=True, **period)
    for side in SIDES:
        result[side] = [{stage: row[stage] for stage in STAGES} for row in result[side]]
    return result


@pytest.mark.parametrize(
    ("name", "count"), [("cases/p78-worked.jsonl", 17), ("data/prices/dual-2015-03.jsonl", 672)]
)
def test_worked_and_published_prices_are_reproduced(shared, name, count):
    cases = [json.loads(line) for line in (shared / name).read_text().splitlines()]
    assert len(cases) == count
    for case in cases:
        result = priced(**case["input"])
        assert {key: result[key] for key in case["expected"]} == case["expected"], case


def test_every_figure_agrees_with_a_naive_rational_calculation():
    codes = set()
    for seed in range(1500):
        period = random_period(seed)
        expected, result = oracle.price(period), figures(period)
        assert {key: result[key] for key in expected} == expected, seed
        codes.add(result["derivation_code"])
    assert codes == set("ABCDEFGHIJKL")


def test_ssp_never_exceeds_sbp():
    for period in PERIODS:
        result = price_period(parse_period(period))
        assert result.ssp <= result.sbp, period


def test_the_order_of_actions_never_matters():
    random = Random(1)
    for period in PERIODS:
        shuffled = {side: random.sample(period[side], len(period[side])) for side in SIDES}
        assert priced(**period | shuffled) == priced(**period), period


def test_splitting_an_action_changes_nothing():
    for period in PERIODS:
        split = {
            side: [
                row | {"volume": Decimal(row["volume"]) * Decimal(share)}
                for share in ("0.3", "0.7")
                for row in period[side]
            ]
            for side in SIDES
        }
        assert priced(**period | split) == priced(**period), period


def test_both_sides_lose_equal_volume_to_arbitrage_and_to_niv_tagging():
    for data in PERIODS:
        period = parse_period(data)
        result = price_period(period)
        arbitraged, tagged = {}, {}
        for side, others in zip(
            SIDES, [("tebva", "tsbva", "ttquao"), ("tesva", "tssva", "ttquab")], strict=True
        ):
            first, second, third = (
                sum(volumes_left(getattr(period, side), getattr(result.stages[stage], side)))
                for stage in STAGES
            )
            arbitraged[side] = first - second
            tagged[side] = second - third + sum(result.volumes[name] for name in others)
        assert arbitraged["offers"] == -arbitraged["bids"], data
        assert tagged["offers"] == -tagged["bids"] == -result.volumes["tcq"], data


def test_the_callers_decimal_context_changes_nothing():
    expected = [priced(explain=True, **period) for period in PERIODS[:50]]
    with localcontext(prec=2):
        assert [priced(explain=True, **period) for period in PERIODS[:50]] == expected


def test_the_longest_numbers_allowed_are_priced_exactly():
    longest = "9" * 12 + "." + "9" * 30
    offers = [action(longest, longest, tlm=longest), action("1e-30", "1e-30", tlm="1e-30")]
    period = WHEN | {"offers": offers * 20, "bsad": {"ebva": "1e-30", "ebca": longest}}
    assert oracle.price(period).items() <= figures(period).items()


def test_de_minimis_adds_up_the_rows_of_one_unit_and_pair():
    offers = [action("0.5", "10"), action("0.5", "30"), action("0.9", "999", pair=2)]
    result = priced(offers=offers)
    assert (result["sbp"], result["tqpao"], result["niv"]) == ("20.00000", "1.000", "1.900")


def test_niv_picks_the_side_even_when_de_minimis_volume_decides_its_sign():
    offers = [action("0.9", "50", "T_A"), action("0.9", "50", "T_B")]
    result = priced(offers=offers, bids=[action("-1.5", "10")], market_index=MARKET)
    assert (result["niv"], result["tqpab"]) == ("0.300", "-1.500")
    assert (result["sbp"], result["ssp"], result["derivation_code"]) == ("21.00000",) * 2 + ("D",)


def test_an_energy_price_that_never_terminates_ties_with_no_rounded_price():
    period = {
        "offers": [action("3", "33." + "3" * 30)],
        "bids": [action("-3", "0")],
        "bsad": {"ebva": "3", "ebca": "100"},
    }
    assert price_period(parse_period(WHEN | period)).volumes["tebva"] == Fraction(3)


def test_inconsistent_bsad_is_warned_about_and_still_priced():
    result = priced(bsad={"ebva": "50", "ebca": "2000", "esva": "-10", "esca": "-100"})
    [warning] = result["warnings"]
    assert (warning["code"], warning["clause"]) == ("bsad_inconsistent", "V2.5.3")
    assert (result["sbp"], result["uebca"]) == ("40.00000", "1600.00000")


def test_a_cost_with_no_volume_is_warned_about_and_not_priced():
    result = priced(offers=[action("10", "30")], bsad={"ebca": "500"})
    assert [warning["code"] for warning in result["warnings"]] == ["bsad_cost_without_volume"]
    assert (result["sbp"], result["uebca"]) == ("30.00000", "0.00000")


def test_the_explanation_cites_the_clause_of_each_step():
    market = [MARKET[0] | {"threshold": "301"}]
    result = priced(True, offers=[action("5", "50")], bids=[action("-9", "8")], market_index=market)
    clauses = {step["step"]: step["clause"] for step in result["steps"]}
    assert clauses["market_index"] == "T4.4.4B(a)"
    assert clauses["niv_tagging"] == "Annex T-1 3.1(e), (f), (g)"
    assert clauses["main_price"] == "T4.4.6(a)"
    assert clauses["system_prices"] == "T4.4.6A(b)"


def test_input_that_p78_cannot_honour_is_refused():
    offers = [
        action("1", None),
        action("1", "2", so_flag=True, cadl_flag=False, acceptance=7),
        {"bsad_id": "1", "volume": "1", "price": "2"},
    ]
    with pytest.raises(InvalidPeriod) as raised:
        priced(offers=offers)
    paths = [fault.path for fault in raised.value.faults]
    assert paths == ["offers[0].price", "offers[1].so_flag", "offers[2].bsad_id"]


def test_an_unknown_rule_set_is_refused():
    with pytest.raises(InvalidPeriod, match="Choose from: p78"):
        price_period(parse_period(WHEN), "p79")


def test_dmat_is_one_megawatt_hour():
    assert parameters("p78", date(2003, 6, 2)) == {"dmat": "1"}
