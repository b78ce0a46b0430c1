import json
from decimal import Decimal

import pytest

from settlement.period import InvalidPeriod, examine, loads, parse_period
from tests.settlement.periods import WHEN, action, random_period


def faults(data):
    with pytest.raises(InvalidPeriod) as raised:
        parse_period(data)
    return {fault.path: fault.code for fault in raised.value.faults}


def test_every_fault_is_reported_at_once_with_its_path():
    period = {
        "settlement_date": "2024-03-31",
        "settlement_period": 47,
        "ofers": [],
        "offers": [action("-1", "2", tlm="0"), 3, {"bm_unit": "T_A ", "pair": "1.5", "price": 1}],
        "bids": [action("1", "2", so_flag="yes", bsad_id="7")],
        "unpriced_bid_volume": "1",
        "dmat": "-1",
        "bsad": {"esva": "5", "bca": "1"},
        "market_index": [{"provider": "A", "price": "1", "volume": volume} for volume in (1, -1)],
    }
    assert faults(period) == {
        "settlement_period": "no_such_period",
        "ofers": "unknown_key",
        "offers[0].volume": "wrong_sign",
        "offers[0].tlm": "wrong_sign",
        "offers[1]": "wrong_type",
        "offers[2].bm_unit": "bad_name",
        "offers[2].pair": "not_an_integer",
        "offers[2].volume": "missing_key",
        "bids[0].volume": "wrong_sign",
        "bids[0].so_flag": "wrong_type",
        "bids[0].bm_unit": "conflicting_keys",
        "bids[0].pair": "conflicting_keys",
        "unpriced_bid_volume": "wrong_sign",
        "dmat": "wrong_sign",
        "bsad.esva": "wrong_sign",
        "bsad.bca": "unknown_key",
        "market_index[1].provider": "duplicate_provider",
        "market_index[1].volume": "wrong_sign",
    }


@pytest.mark.parametrize(
    "value", [1.5, True, None, "", "NaN", "Infinity", Decimal("sNaN"), "1_0", "1\n", "\u0663", []]
)
def test_only_decimal_numbers_are_numbers(value):
    assert faults(WHEN | {"dmat": value}) == {"dmat": "not_a_number"}


@pytest.mark.parametrize("value", ["1e999999", "1e-999999", "1e" + "9" * 30, "1e12", "1e-31"])
def test_a_number_too_long_to_be_real_is_refused(value):
    assert faults(WHEN | {"dmat": value}) == {"dmat": "out_of_range"}


@pytest.mark.parametrize("value", ["20030602", "2003-02-30", "2001-03-26", "9999-12-31", 5, None])
def test_a_date_must_be_iso_and_within_the_calendar(value):
    assert faults(WHEN | {"settlement_date": value}) == {"settlement_date": "bad_date"}


def test_a_period_must_be_an_object():
    assert faults([]) == {"": "wrong_type"}


def test_a_period_must_have_a_date_and_a_number():
    assert faults({}) == {"settlement_date": "missing_key", "settlement_period": "missing_key"}


def test_a_misspelt_key_gets_a_suggestion():
    with pytest.raises(InvalidPeriod, match="Did you mean 'offers'"):
        parse_period(WHEN | {"ofers": []})


def test_equal_periods_have_equal_json_without_defaults():
    wordy = {
        "offers": [action(Decimal("1E+2"), "-0.0", tlm="1.000", so_flag=False)],
        "bids": [],
        "bsad": {"bpa": 0},
        "dmat": "0e999999",
    }
    expected = WHEN | {"offers": [action("100", "0")], "dmat": "0"}
    assert parse_period(WHEN | wordy).as_json() == expected


def test_canonical_json_reads_back_as_the_same_period():
    later = WHEN | {"bids": [{"bsad_id": 4, "volume": -1, "price": None, "so_flag": True}]}
    for data in [later, *map(random_period, range(100))]:
        period = parse_period(data)
        assert parse_period(loads(json.dumps(period.as_json()))) == period


def test_json_numbers_never_pass_through_a_float():
    assert loads(b"\xef\xbb\xbf [0.10000000000000000001]") == [Decimal("0.10000000000000000001")]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("NaN", "not a number"),
        ('{"a": 1, "a": 1}', "more than once"),
        ("{} {}", "Extra data"),
        ("1e" + "9" * 30, "exponent"),
        pytest.param("[" * 100_000, "too deeply", id="nested"),
    ],
)
def test_doubtful_json_is_refused(text, reason):
    with pytest.raises(ValueError, match=reason):
        loads(text)


def test_v253_checks_energy_and_system_volumes_separately():
    def inconsistencies(**bsad):
        return parse_period(WHEN | {"bsad": bsad}).bsad.inconsistencies()

    assert inconsistencies(ebva=1, ssva=-1) == []
    energy, system = inconsistencies(ebva=1, esva=-2, sbva=3, ssva=-4)
    assert "EBVA is 1 MWh and ESVA is -2 MWh" in energy
    assert "SBVA is 3 MWh and SSVA is -4 MWh" in system


@pytest.mark.parametrize("key", ["bm_unit", "pair", "volume", "price", "tlm"])
def test_reading_by_columns_and_by_rows_give_the_same_actions_and_faults(key):
    def outcome(read, side, row):
        try:
            return read(WHEN | {side: [action("0", "1"), row]})
        except InvalidPeriod as error:
            return error.faults

    texts = ["1", "-1", "0", "-0", "1,2", "", " 1", "1\n", "1_0", "1e3", "NaN", "9" * 13, "x" * 101]
    others = [1, -1, 10**12, 10**5000, True, None, 1.5, [], {}, Decimal("1.5"), Decimal("NaN")]
    for side in ("offers", "bids"):
        for value in texts + others:
            row = action("0", "1") | {key: value}
            assert outcome(parse_period, side, row) == outcome(examine, side, row)
            with_flag = row | {"so_flag": False}
            assert outcome(parse_period, side, row) == outcome(parse_period, side, with_flag)
