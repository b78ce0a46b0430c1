from datetime import date
from decimal import Decimal

import pytest

from midp.reading.raw_cells import Number
from midp.submissions.layouts.assembly import assemble
from midp.submissions.layouts.headers import tabulate


def read(price, *volumes):
    records = [(1, ["Period", "Price", "Volume"])]
    records += [(n + 1, [str(n), price, volume]) for n, volume in enumerate(volumes, start=1)]
    return assemble(tabulate(records, []), "APXMIDP", date(2024, 5, 7))


def test_a_number_cell_is_read_where_the_same_text_is_ambiguous():
    reading = read("41,25", Number("1.234"), "1.234")
    assert [row.volume for row in reading.rows] == [Decimal("1.234")]
    assert [(f.code, f.line) for f in reading.findings] == [("ambiguous_number", 3)]


def test_a_number_cell_says_nothing_about_commas_in_text():
    reading = read("41", Number("2.5"), "1,234")
    assert [(f.code, f.line) for f in reading.findings] == [("ambiguous_number", 3)]


@pytest.mark.parametrize(
    "cell", ["(1,041.25)", "(£1041.25)", '="-1041.25"', "'-1041.25", "-Â£1\u2009041.25"]
)
def test_a_price_is_read_as_spreadsheets_dress_it(cell):
    assert [row.price for row in read(cell, "500").rows] == [Decimal("-1041.25")]


@pytest.mark.parametrize("cell", ["€41.25", "$41.25", "(-41.25)", "=41+1"])
def test_other_currencies_double_signs_and_formulas_are_refused(cell):
    assert [finding.code for finding in read(cell, "500").findings] == ["bad_number"]
