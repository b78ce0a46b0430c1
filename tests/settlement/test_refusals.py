"""A rule set refuses what it cannot honour, saying where, what was given, and what to do."""

from datetime import date

import pytest

from settlement.period import FLAGS, InvalidPeriod
from settlement.pricing import price_period, resolve
from tests.settlement.test_later_rules import CUT, action, period


def only_fault(call, *arguments):
    with pytest.raises(InvalidPeriod) as invalid:
        call(*arguments)
    [fault] = invalid.value.faults
    assert "None" not in fault.message
    return fault


@pytest.mark.parametrize(
    ("rules", "given", "path", "value", "words"),
    [
        ("p78", period(action(5, None)), "offers[0].price", "null", "unpriced_offer_volume"),
        ("p78", period(action(-5, None)), "bids[0].price", "null", "unpriced_bid_volume"),
        ("p78", period(action(5, 9), action(5, 9, bsad_id="7")), "offers[1].bsad_id", "7", "bsad"),
        ("p78", period(action(5, 9, cadl_flag=True)), "offers[0].cadl_flag", "true", "no flags."),
        *(
            ("p305", period(bsad={name: value}), f"bsad.{name}", value, "bsad_id")
            for names, value in ((("ebva", "ebca", "sbva"), "5"), (("esva", "esca", "ssva"), "-5"))
            for name in names
        ),
        ("p305", period(unpriced_offer_volume=5), "unpriced_offer_volume", "5", "as actions"),
        ("p305", period(action(-5, 9, bsad_id="7", tlm="0.9")), "bids[0].tlm", "0.9", "TLM"),
        ("p217", period(lolp="0.5"), "lolp", "0.5", "scarcity"),
        ("p217", period(stor_window=True), "stor_window", "true", "STOR"),
        ("p217", period(demand_control=[CUT]), "demand_control", "a list", "demand control"),
    ],
)
def test_input_from_other_rules_is_named(rules, given, path, value, words):
    fault = only_fault(price_period, given, rules)
    assert (fault.code, fault.path, fault.given) == ("not_in_rules", path, value)
    assert words in fault.message


@pytest.mark.parametrize("flag", FLAGS)
def test_p78_refuses_every_flag(flag):
    fault = only_fault(price_period, period(action(5, 9, **{flag: True})), "p78")
    assert fault.path == f"offers[0].{flag}"


def test_the_scarcity_price_may_be_given_only_one_way():
    fault = only_fault(price_period, period(lolp="0.5", reserve_scarcity_price="9"), "p305")
    assert fault.code == "conflicting_keys"


def test_an_unknown_rule_set_is_named_beside_the_known_ones():
    fault = only_fault(resolve, "p79", date(2016, 6, 1))
    assert (fault.code, fault.path, fault.given) == ("unknown_rules", "rules", "p79")
    assert fault.expected == "p78, p104, p205, p217, p305, historical"


def test_no_rules_were_in_force_before_p78():
    fault = only_fault(resolve, "historical", date(2003, 3, 10))
    assert (fault.code, fault.given) == ("not_in_rules", "2003-03-10")
