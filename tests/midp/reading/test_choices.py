"""Columns that the sender names, because the headings do not."""

import json

import pytest

from midp.common.findings import Refused
from midp.reading.choices import Choices
from midp.submissions.layouts import read_report
from midp.submissions.layouts.columns import CHOOSABLE
from tests.factories import codes
from tests.midp.reading.test_every_kind import WRITERS, delimited
from tests.midp.submissions.layouts.spellings import workbook

OWN = [["Lieferung", "Slot", "Ref", "Menge"], ["2024-05-07", 1, 61, 913], ["2024-05-07", 2, 62, 9]]
ALL_FOUR = ["settlement_date=Lieferung", "settlement_period=Slot", "price=ref", "volume= Menge"]
SHARED_HEADING = [["Date", "Period", "Wert", "Wert"], *OWN[1:]]
TWO_PRICES = [["Date", "Period", "Price", "Volume", "VWAP"], ["2024-05-07", 1, 61, 913, 70]]
SAVED = {
    name: WRITERS[name] for name in ("German", "gzip", "title", "parquet", "elements", "records")
} | {
    "sheets": lambda rows: workbook({"Notes": [["Made up"]], "May": rows}),
    "envelope": lambda rows: json.dumps({"data": json.loads(WRITERS["records"](rows))}).encode(),
}


def read(content, *columns):
    choices = Choices.parse(CHOOSABLE, None, None, columns)
    return read_report(content, provider="APXMIDP", choices=choices)


def figures(reading):
    return [row[2:5] for row in reading.rows]


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_unknown_headings_are_listed_with_how_to_choose_them(save):
    (finding,) = read(save(OWN)).findings
    assert '"Lieferung", "Slot", "Ref", "Menge"' in finding.message
    assert "--column" in finding.message


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_unknown_headings_can_be_chosen(save):
    reading = read(save(OWN), *ALL_FOUR)
    assert (figures(reading), reading.findings) == ([(1, 61, 913), (2, 62, 9)], [])


def test_a_column_with_no_heading_of_its_own_is_chosen_by_number():
    reading = read(delimited(SHARED_HEADING), "price=#4", "volume=#3")
    assert figures(reading) == [(1, 913, 61), (2, 9, 62)]


def test_choosing_a_heading_that_two_columns_share_is_an_error():
    assert "repeated_column" in codes(read(delimited(SHARED_HEADING), "price=Wert").findings)


def test_a_second_price_column_that_differs_is_an_error():
    assert codes(read(delimited(TWO_PRICES)).findings) == ["column_disagrees"]


def test_a_choice_outranks_a_heading():
    chosen = read(delimited(TWO_PRICES), "price=VWAP")
    assert (figures(chosen), codes(chosen.findings)) == ([(1, 70, 913)], ["column_ignored"])


def test_a_column_that_the_sender_ignores_draws_no_finding():
    ignored = read(delimited(TWO_PRICES), "ignore=VWAP")
    assert (figures(ignored), ignored.findings) == ([(1, 61, 913)], [])


def test_a_choice_of_a_heading_that_is_not_there_is_an_error():
    rows = [["Date", "Period", "Price", "Volume"], *OWN[1:]]
    assert codes(read(delimited(rows), "price=VWAP").findings) == ["no_such_column"]


@pytest.mark.parametrize(
    ("heading", "code"), [("Ref (EUR/MWh)", "wrong_unit"), ("Ref N2EX", "no_rows_for_provider")]
)
def test_what_a_chosen_heading_says_still_counts(heading, code):
    rows = [["Date", "Period", heading, "Volume"], *OWN[1:]]
    assert code in codes(read(delimited(rows), f"price={heading}").findings)


def test_a_column_can_be_chosen_to_say_which_rows_stand():
    rows = [[*OWN[0], "Gültig"], [*OWN[1], "N"], [*OWN[2], "Y"]]
    assert figures(read(delimited(rows), *ALL_FOUR, "status=gültig")) == [(2, 62, 9)]


@pytest.mark.parametrize(
    ("zone", "times", "columns"),
    [
        ("Europe", None, []),
        ("../etc/passwd", None, []),
        ("localtime", None, []),
        (None, "middle", []),
        (None, None, ["Price"]),
        (None, None, ["cost=Price"]),
        (None, None, ["price=A", "price=B"]),
        (None, None, ["price=A", "volume=a"]),
    ],
)
def test_a_choice_that_makes_no_sense_is_refused(zone, times, columns):
    with pytest.raises(Refused) as refusal:
        Choices.parse(CHOOSABLE, zone, times, columns)
    assert codes(refusal.value.findings) == ["bad_choice"]


def test_an_ignored_column_that_cancels_a_row_is_still_named():
    rows = [[*OWN[0], "Status"], [*OWN[1], "Cancelled"], [*OWN[2], "Odd"]]
    reading = read(delimited(rows), *ALL_FOUR, "ignore=Status")
    assert (len(reading.rows), codes(reading.findings)) == (2, ["column_ignored"])
