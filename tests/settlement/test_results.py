"""What a result gives beside its prices, and what replaying one depends on."""

import pytest

from settlement.pricing import REVISION, RULE_SETS, price_period
from tests.settlement.test_later_rules import CUT, STOR, action, period, prices


def explained(given, rules):
    return price_period(given, rules).as_json(explain=True)


def steps(given, rules):
    return {step["step"]: step["description"] for step in explained(given, rules)["steps"]}


def test_recorded_parameters_replace_only_the_days_own():
    # With PAR 20, (10 x 80 + 10 x 60) / 20. The day's DMAT still drops the 0.5 at 900.
    given = period(action(10, 80), action(90, 60), action("0.5", 900))
    assert price_period(given, "p305", {"par": "20", "unknown": "1"}).sbp == 70


def test_the_latest_revision_changed_a_price():
    given = period(*STOR, stor_window=True)
    assert price_period(given, "p305").sbp != price_period(given, "p305", None, REVISION - 1).sbp


def test_the_least_positive_niv_is_priced_from_the_offers_with_bpa():
    given = period(action("10.001", 80), action(-10, 20), bsad={"bpa": "3", "spa": "9"})
    assert prices(given, "p305") == (80 + 3, 80 + 3, "P")


def test_a_long_system_shows_what_is_left_of_its_bids():
    # NIV tagging takes 10 of the 100, and PAR keeps 50.
    [bid] = explained(period(action(10, 80), action(-100, 20)), "p305")["bids"]
    assert (bid["after_niv"], bid["after_par"]) == ("-90.00000", "-50.00000")


def test_stor_is_raised_to_a_scarcity_price_that_is_given():
    result = explained(period(action(50, 60, stor_flag=True), reserve_scarcity_price="300"), "p305")
    assert result["sbp"] == result["reserve_scarcity_price"] == "300.00000"


def test_there_is_no_scarcity_price_before_p305():
    assert "reserve_scarcity_price" not in explained(period(), "p217")


@pytest.mark.parametrize("rules", RULE_SETS)
def test_every_rule_set_has_a_title_and_gives_the_market_price(rules):
    assert RULE_SETS[rules].title
    assert price_period(period(), rules).market_price == 40


def test_the_replacement_price_says_how_much_volume_it_rests_on():
    # Only 30 MWh is priced, of the 100 that RPAR allows.
    given = period(action(10, 500, so_flag=True), action(30, 80))
    assert explained(given, "p217")["replacement_price_reference_volume"] == "30.000"
    assert "dearest 100 MWh (RPAR)" in steps(given, "p217")["replacement_price"]


def test_demand_control_is_shown_as_a_named_offer_at_voll():
    given = period(demand_control=[CUT])
    [offer] = price_period(given, "p305").demand_control
    assert (offer.bsad_id, offer.volume, offer.price) == ("DC-1", 20, 3000)
    assert "3000.00000 £/MWh" in steps(given, "p305")["demand_control"]


@pytest.mark.parametrize(("window", "words"), [(True, "no TLM"), (False, "an ordinary one")])
def test_the_explanation_says_how_stor_was_treated(window, words):
    assert words in steps(period(*STOR, stor_window=window), "p305")["stor"]


@pytest.mark.parametrize("rules", ["p205", "p217"])
def test_the_explanation_quotes_dmat_and_par(rules):
    said = steps(period(action(10, 80)), rules)
    assert "under 1 MWh" in said["de_minimis"]
    assert "PAR is 500 MWh" in said["par_tagging"]


@pytest.mark.parametrize(("rules", "words"), [("p78", "and de minimis"), ("p104", "no de minimis")])
def test_the_explanation_says_whether_niv_counts_de_minimis_volume(rules, words):
    assert words in steps(period(), rules)["niv"]


def test_a_bsad_warning_says_what_is_wrong():
    [warning] = explained(period(bsad={"ebva": 50, "esva": -10}), "p78")["warnings"]
    assert warning["severity"] == "warning"
    assert "EBVA is 50 MWh" in warning["message"]


def test_the_panels_price_is_announced_with_the_price_that_it_replaces():
    given = period(action(100, 80), single_price="7")
    [warning] = explained(given, "p305")["warnings"]
    assert (warning["code"], warning["severity"]) == ("single_price", "warning")
    assert "SBP of 80.00000" in warning["message"]
    assert steps(given, "p305")["single_price"] == warning["message"]
