"""The rule sets after P78. Each worked case has its arithmetic beside it."""

import json
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest

from settlement.conversion import convert
from settlement.period import InvalidPeriod, parse_period
from settlement.pricing import RULE_SETS, parameters, price_period
from settlement.tagging import volumes_left

MARKET = [{"provider": "APXMIDP", "price": "40", "volume": "100"}]


def action(volume, price, unit=None, **more):
    named = {} if "bsad_id" in more else {"bm_unit": unit or f"T_{volume}_{price}", "pair": 1}
    return named | {"volume": str(volume), "price": None if price is None else str(price)} | more


def period(*actions, day="2016-06-01", market=MARKET, **more):
    sides = {"offers": [a for a in actions if a["volume"][0] != "-"]}
    sides["bids"] = [a for a in actions if a not in sides["offers"]]
    return parse_period(
        {"settlement_date": day, "settlement_period": 1, "market_index": market} | sides | more
    )


def prices(given, rules="historical"):
    result = price_period(given, rules)
    return result.sbp, result.ssp, result.derivation_code


def test_every_row_of_every_published_stack_matches(shared):
    lines = (shared / "data" / "prices" / "stacks-2021-04-01.jsonl").read_text().splitlines()
    rows = 0
    for case in map(json.loads, lines):
        result, published = (
            price_period(parse_period(case["input"]), "historical"),
            case["expected"],
        )
        for name, places in (("sbp", "0.00001"), ("ssp", "0.00001"), ("niv", "0.0002")):
            assert abs(getattr(result, name) - Fraction(published[name])) <= Fraction(places)
        for side in ("offers", "bids"):
            rows += len(published[side])
            for name, stage in result.stages.items():
                ours = volumes_left(getattr(result.period, side), getattr(stage, side))
                for left, row in zip(ours, published[side], strict=True):
                    assert abs(left - Fraction(row[name])) <= Fraction("0.0002")
    assert (len(lines), rows) == (24, 1550)


@pytest.mark.parametrize(
    ("day", "rules", "expected"),
    [
        ("2003-03-11", "p104", {"dmat": "1"}),
        ("2006-11-01", "p104", {"dmat": "1"}),
        ("2006-11-02", "p205", {"dmat": "1", "par": "500"}),
        ("2009-11-04", "p205", {"dmat": "1", "par": "500"}),
        ("2009-11-05", "p217", {"dmat": "1", "par": "500", "rpar": "100"}),
        ("2015-11-04", "p217", {"dmat": "1", "par": "500", "rpar": "100"}),
        ("2015-11-05", "p305", {"dmat": "1", "par": "50", "rpar": "1", "voll": "3000"}),
        ("2018-10-31", "p305", {"dmat": "1", "par": "50", "rpar": "1", "voll": "3000"}),
        ("2018-11-01", "p305", {"dmat": "1", "par": "1", "rpar": "1", "voll": "6000"}),
        ("2019-04-01", "p305", {"dmat": "0.1", "par": "1", "rpar": "1", "voll": "6000"}),
    ],
)
def test_historical_follows_the_day(day, rules, expected):
    given = period(day=day)
    assert price_period(given, "historical").rules == rules
    assert parameters("historical", given.settlement_date) == expected


def test_p104_leaves_de_minimis_volume_out_of_niv():
    given = period(action("0.9", 50), action(10, 60), action("-10.5", 20))
    assert [price_period(given, rules).niv for rules in ("p78", "p104")] == [
        Fraction("0.4"),
        Fraction("-0.5"),
    ]


def test_p205_averages_the_dearest_500_mwh_of_priced_volume():
    # 200 at 100, and 300 of the 600 tied at 50 with energy BSAD: 35,000 / 500.
    given = period(action(200, 100), action(400, 50), bsad={"ebva": 200, "ebca": 10000, "sbva": 30})
    assert prices(given, "p205") == (70, 40, "A")
    assert [row["after_par"] for row in price_period(given, "p205").as_json(True)["offers"]] == [
        "200.00000",
        "200.00000",
    ]


def test_p217_replaces_a_flagged_price_from_the_dearest_100_mwh_and_has_two_prices():
    # The replacement is (50 x 80 + 50 x 60) / 100 = 70. Then (7,000 + 4,000 + 3,000) / 200 = 70.
    given = period(action(100, 500, so_flag=True), action(50, 80), action(50, 60), day="2012-06-01")
    assert prices(given) == (70, 40, "A")
    assert price_period(given, "p217").as_json(True)["offers"][0]["final_price"] == "70.00000"


@pytest.mark.parametrize(
    ("given", "price", "code"),
    [
        # No dearer than an unflagged action, it keeps its price: (10 x 80 + 40 x 70) / 50.
        (period(action(10, 80), action(100, 70, cadl_flag=True), action(100, 20)), 72, "P"),
        # A null price is tagged first, and the 20 left take 80: (30 x 80 + 20 x 60) / 50.
        (
            period(action(50, None, bsad_id="1"), action(10, 80), action(90, 60), action(-30, 5)),
            72,
            "P",
        ),
        # It takes no part in arbitrage, though the bid is dearer than any offer.
        (period(action(20, None), action(-5, 900)), 40, "P"),
        # With no priced volume left the market price replaces it, and the adjuster is added.
        (period(action(-20, 5, so_flag=True), bsad={"spa": "-1.5", "bpa": "9"}), "38.5", "N"),
        (period(action(20, 99, so_flag=True), market=[], bsad={"bpa": "2"}), 2, "P"),
        # TLM weighs acceptances but not BSAD: (20 x 0.5 x 90 + 30 x 50) / 40.
        (period(action(20, 90, tlm="0.5"), action(30, 50, bsad_id="1")), 60, "P"),
        # STOR takes 0.1 x 3,000 if that is higher, and others do not: (10 x 300 + 40 x 100) / 50.
        (period(action(10, 60, stor_flag=True), action(90, 100), lolp="0.1"), 140, "P"),
        (
            period(action(10, 400, stor_flag=True), action(90, 100), reserve_scarcity_price="300"),
            160,
            "P",
        ),
        # Acceptances of one pair add up to pass DMAT, and BSAD items do not.
        (period(*[action("0.6", 70, "T_A")] * 2, *[action("0.6", 900, bsad_id="1")] * 2), 70, "P"),
        # With NIV of zero there is no adjuster.
        (period(action(10, 80), action(-10, 20), bsad={"bpa": "3", "spa": "3"}), 40, "K"),
        (period(action(10, 80), action(-10, 20), market=[]), 0, "L"),
    ],
)
def test_p305_worked_cases(given, price, code):
    assert prices(given) == (Fraction(price), Fraction(price), code)
    assert all(step["clause"] for step in price_period(given, "p305").as_json(True)["steps"])


@pytest.mark.parametrize(
    ("rules", "given", "path"),
    [
        ("p205", period(action(5, 5, so_flag=True)), "offers[0].so_flag"),
        ("p104", period(action(5, None)), "offers[0].price"),
        ("p217", period(lolp="0.5"), "lolp"),
        ("p217", period(bsad={"ebva": 5}), "bsad.ebva"),
        ("p305", period(unpriced_bid_volume=-5), "unpriced_bid_volume"),
        ("p305", period(action(5, 5, bsad_id="1", tlm="0.9")), "offers[0].tlm"),
        ("p305", period(lolp="0.5", reserve_scarcity_price="9"), "lolp"),
        ("historical", period(day="2003-03-10"), "settlement_date"),
    ],
)
def test_what_a_rule_set_cannot_honour_is_an_error(rules, given, path):
    with pytest.raises(InvalidPeriod) as invalid:
        price_period(given, rules)
    assert [fault.path for fault in invalid.value.faults] == [path]


def test_converting_keeps_the_volume_and_order_changes_nothing():
    random = Random(305)
    for _ in range(150):
        actions = [
            action(
                random.choice([-1, 1]) * random.randint(1, 400),
                random.choice([None, 20, 40, 40, 60, 90]),
                so_flag=random.random() < 0.3,
                **random.choice([{}, {"tlm": "0.98"}, {"cadl_flag": True}, {"bsad_id": "1"}]),
            )
            for _ in range(random.randint(0, 9))
        ]
        net = convert(period(*actions), "p78")[0]
        for rules in RULE_SETS:
            result = price_period(convert(period(*actions), rules)[0], rules)
            assert result.niv == sum(Decimal(each["volume"]) for each in actions)
            assert result.niv == price_period(convert(net, rules)[0], rules).niv
            assert result.ssp <= result.sbp
            assert prices(convert(period(*reversed(actions)), rules)[0], rules)[:2] == (
                result.sbp,
                result.ssp,
            )


STOR = action(25, 1000, tlm="0.98", stor_flag=True), action(25, 100, tlm="0.98")
CUT = {"id": "DC-1", "volume": "20"}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        # In a window STOR takes no TLM (T4.4.2(a)): (25,000 + 2,450) / 49.5.
        (period(*STOR, stor_window=True), "554.54545"),
        (period(*STOR, lolp="0"), "554.54545"),
        # Outside one it is an ordinary Offer (T3.14), whatever the scarcity price.
        (period(*STOR), "550.00000"),
        (period(*STOR, stor_window=False, reserve_scarcity_price="2000"), "550.00000"),
        # Demand control is bought at VoLL: (20 x 3,000 + 30 x 100) / 50.
        (period(action(100, 100), demand_control=[CUT]), "1260.00000"),
        # It has no de minimis test and no TLM: (0.5 x 3,000 + 49.5 x 2 x 100) / 99.5.
        (period(action(100, 100, tlm="2"), demand_control=[CUT | {"volume": "0.5"}]), "114.57286"),
        # Flagged, it is dearer than every unflagged Offer, and takes the replacement price.
        (period(action(100, 100), demand_control=[CUT | {"system_flag": True}]), "100.00000"),
        (period(action(100, 100), demand_control=[CUT | {"cadl_flag": True}]), "100.00000"),
        (period(action(100, 100), action(20, 900, emergency_flag=True)), "100.00000"),
        (period(action(100, 100), single_price="-12.5"), "-12.50000"),
    ],
)
def test_the_rest_of_section_t(given, expected):
    result = price_period(parse_period(given.as_json()), "p305").as_json(explain=True)
    assert (result["sbp"], result["ssp"]) == (expected, expected)
    assert not any(step["clause"].startswith(("Section", "T1.5A")) for step in result["steps"])


def test_the_first_revision_still_gives_its_own_price_for_stor():
    assert price_period(period(*STOR, lolp="0"), "p305", revision=1).sbp == 550


@pytest.mark.parametrize("rules", RULE_SETS)
def test_the_panels_price_replaces_both_under_any_rules(rules):
    result = price_period(period(action(100, 100), single_price="0"), rules).as_json(explain=True)
    assert (result["sbp"], result["ssp"], result["niv"]) == ("0.00000", "0.00000", "100.000")
    assert result["steps"][-1]["clause"] == result["warnings"][-1]["clause"] == "T1.7"


@pytest.mark.parametrize(
    ("rules", "given"),
    [
        ("p217", period(demand_control=[CUT])),
        ("p217", period(stor_window=True)),
        ("p78", period(action(9, 9, emergency_flag=True))),
    ],
)
def test_earlier_rules_refuse_what_they_would_misprice_unless_it_is_converted(rules, given):
    with pytest.raises(InvalidPeriod, match="These rules have no"):
        price_period(given, rules)
    assert price_period(convert(given, rules)[0], rules).rules == rules
