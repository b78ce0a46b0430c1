"""JSON and XML: every object or element that holds data is a row, a note or a finding."""

import json

import pytest

from midp.submissions.layouts import read_report
from tests.factories import codes


def row(period, **more):
    return {"date": "2024-05-07", "period": period, "price": 60 + period, "volume": 900} | more


def as_xml(value, name="report"):
    if isinstance(value, list):
        return "".join(as_xml(each, name) for each in value)
    if isinstance(value, dict):
        value = "".join(as_xml(each, key) for key, each in value.items())
    return f"<{name}>{value}</{name}>"


@pytest.fixture(params=[json.dumps, as_xml], ids=["JSON", "XML"])
def read(request):
    return lambda document: read_report(request.param(document).encode(), provider="APXMIDP")


def prices(reading):
    return {each.settlement_period: each.price for each in reading.rows}


@pytest.mark.parametrize(
    "inside",
    [
        {"approval": {"by": "desk"}},
        {"approval": {"by": {"team": "desk", "date": "2024-05-09"}}},
        {"trades": [{"price": 1, "volume": 2}, {"price": 3, "volume": 4}]},
    ],
)
def test_a_row_that_holds_more_is_still_a_row(read, inside):
    reading = read({"data": [row(10), row(11, **inside)]})
    assert prices(reading) == {10: 70, 11: 71}
    assert set(codes(reading.findings)) == {"column_ignored"}


def test_a_value_may_have_its_unit_beside_it(read):
    priced = [row(n, price={"value": 5, "unit": "GBP/MWh"}) for n in (1, 2)]
    assert prices(read({"data": priced})) == {1: 5, 2: 5}


def test_a_wrong_unit_beside_a_value_is_an_error(read):
    priced = [row(n, price={"value": 5, "unit": "GBP/MWh"}) for n in (1, 2)]
    priced[1]["price"]["unit"] = "EUR/MWh"
    assert "wrong_unit" in codes(read({"data": priced}).findings)


@pytest.mark.parametrize("second", [[row(11)], [row(11), row(12), row(13)], row(11)])
def test_rows_outside_the_list_of_rows_are_refused_by_name(read, second):
    (finding,) = read({"corrections": second, "data": [row(9), row(10)]}).findings
    assert (finding.code, finding.is_error) == ("second_list", True)
    assert "corrections" in finding.message


def test_a_list_of_something_else_is_named(read):
    reading = read({"data": [row(1), row(2)], "links": [{"href": "a"}, {"href": "b"}]})
    assert (prices(reading), codes(reading.findings)) == ({1: 61, 2: 62}, ["list_ignored"])


def test_rows_take_the_date_of_the_day_that_holds_them(read):
    periods = [{"period": n, "price": n, "volume": 900} for n in (1, 2)]
    reading = read({"day": [{"date": f"2024-05-0{n}", "periods": periods} for n in (7, 8)]})
    assert [(each.settlement_date.day, each.price) for each in reading.rows] == [
        (7, 1),
        (7, 2),
        (8, 1),
        (8, 2),
    ]


def test_a_day_that_stands_among_the_rows_is_refused(read):
    day = {"date": "2024-05-07", "periods": [{"period": 1, "price": 61, "volume": 900}]}
    assert any(finding.is_error for finding in read({"day": [day, row(2)]}).findings)


@pytest.mark.parametrize("about", [{"about": {"zone": "UTC"}}, {"title": "All times are UTC"}])
def test_what_the_envelope_says_is_read(read, about):
    rows = [{"start": f"2024-05-07 00:{m}", "price": 1, "volume": 900} for m in ("00", "30")]
    assert list(prices(read(about | {"data": rows}))) == [3, 4]


def test_an_envelope_that_denies_the_rows_is_an_error(read):
    reading = read({"about": {"date": "2024-05-06"}, "data": [row(1), row(2)]})
    assert codes(reading.findings) == ["contradiction"]


def test_a_spreadsheet_saved_as_xml_is_named():
    content = b"<Workbook><Worksheet><Table><Row><Cell/></Row></Table></Worksheet></Workbook>"
    (finding,) = read_report(content).findings
    assert "Excel 2003" in finding.message
    assert "xlsx" in finding.message


def test_a_float32_that_pandas_cut_to_ten_places_is_its_shortest_decimal():
    content = json.dumps([row(1, price=61.2599983215)]).encode()
    assert str(read_report(content, provider="APXMIDP").rows[0].price) == "61.26"
