import json
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from midp.submissions.layouts import read_report, read_value
from midp.submissions.layouts.rows import ReportRow

HEADER = "Settlement Date,Settlement Period,Provider,Price,Volume"
DAY = date(2024, 5, 7)
LINE = "2024-05-07,1,APXMIDP,41.25,501.150"
VALUE = ("APXMIDP", DAY, 1, Decimal("41.25"), Decimal("501.15"))


def read(*lines, header=HEADER, **options):
    return read_report("\n".join([header, *lines]).encode(), **options)


def value(day="2024-05-07", period="1", price="41.25", volume="501.15"):
    return read_value(day, period, price, volume, provider="APXMIDP")


def codes(reading):
    return [finding.code for finding in reading.findings]


def values(reading):
    return [row[:5] for row in reading.rows]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_row(encoding, line_end):
    text = line_end.join([HEADER.replace("Price", "Price (£/MWh)"), LINE, ""])
    reading = read_report(text.encode(encoding))
    assert (reading.rows, reading.findings) == ([ReportRow(*VALUE, line=2)], [])


@pytest.mark.parametrize(
    "text",
    [
        "VOLUME_MWH,SP,midp,Date,Price GBP/MWh\n501.15,1.0, apxmidp ,2024-05-07,£41.25",
        "sep=;\nDate;Period;Provider;Price;Volume\n2024-05-07;1;APXMIDP;41,25;501,150",
        f"Daily report\n\n{HEADER}\n,,,,\n{LINE},\n{HEADER}\n",
        f",{HEADER},Note\n0,{LINE},\n1,,,,,,",
        f"{HEADER}\n{LINE}".replace(",", "\t"),
    ],
)
def test_columns_are_found_by_name_however_the_file_was_saved(text):
    reading = read_report(text.encode())
    assert (values(reading), reading.findings) == ([VALUE], [])


@pytest.mark.parametrize(
    "spelling",
    ["07 May 2024", "07-May-24", "7-MAY-2024", "20240507", "2024-05-07 00:00:00", "45419"],
)
def test_the_usual_spellings_of_a_date_are_read(spelling):
    reading = value(day=spelling)
    assert (values(reading), reading.findings) == ([VALUE], [])


def test_a_date_that_reads_both_ways_is_read_day_first_with_a_warning():
    reading = value(day="07/05/2024")
    assert (values(reading), codes(reading)) == ([VALUE], ["date_read_day_first"])


def test_a_day_over_twelve_proves_that_dates_are_day_first():
    assert read("07/05/2024,1,A,1,1", "13/05/2024,1,A,1,1").findings == []


def test_one_month_first_date_discredits_the_others():
    reading = read("05/07/2024,1,A,1,1", "05/13/2024,1,A,1,1")
    assert (reading.rows, codes(reading)) == ([], ["month_first_date"] * 2)


@pytest.mark.parametrize(
    ("text", "number"),
    [("1,234.5", "1234.50"), ("-0.00", "0.00"), ("41.2500", "41.25"), ("1e2", "100.00")],
)
def test_a_price_is_read_exactly(text, number):
    assert value(price=text).rows[0].as_json()["price"] == number


def test_float_dust_is_dropped():
    assert values(value(volume="501.15000000000003")) == [VALUE]


def test_a_comma_is_a_thousands_separator_where_its_column_has_decimal_points():
    reading = read(LINE, '2024-05-07,2,APXMIDP,41.25,"1,234"')
    assert reading.rows[1].volume == 1234


def test_a_point_before_three_digits_is_not_guessed_among_decimal_commas():
    assert codes(value(price="41,25", volume="1.234")) == ["ambiguous_number"]


@pytest.mark.parametrize(
    ("field", "text", "code"),
    [
        ("price", "", "empty_value"),
        ("price", "NaN", "bad_number"),
        ("price", "$41", "bad_number"),
        ("price", "1_000", "bad_number"),
        ("price", "41.255", "too_many_places"),
        ("price", "41.2500001", "too_many_places"),
        ("price", "-1000000", "number_too_large"),
        ("volume", "1000000000", "number_too_large"),
        ("volume", "0.0001", "too_many_places"),
        ("volume", "-1", "negative_volume"),
        ("volume", "1,234", "ambiguous_number"),
        ("period", "1.5", "bad_period"),
        ("period", "0", "no_such_period"),
        ("period", "49", "no_such_period"),
        ("day", "2024-02-30", "bad_date"),
        ("day", "24-05-07", "bad_date"),
        ("day", "2024-05-06T23:00:00Z", "bad_date"),
        ("day", "2001-03-26", "date_out_of_range"),
        ("day", "9999-12-31", "date_out_of_range"),
    ],
)
def test_a_bad_value_is_an_error_that_quotes_it(field, text, code):
    reading = value(**{field: text})
    assert reading.rows == []
    assert [(f.code, f.given, f.is_error) for f in reading.findings] == [(code, text, True)]


def test_a_value_left_wholly_blank_names_each_field():
    assert codes(value("", "", "", "")) == ["empty_value"] * 4


def test_every_fault_is_reported_with_its_place():
    reading = read("2024-05-07,1,APXMIDP,x,-1", "", "soon,2,TOO LONG AN ID,1,1")
    assert [(f.line, f.column) for f in reading.findings] == [
        (2, "Price"),
        (2, "Volume"),
        (4, "Provider"),
        (4, "Settlement Date"),
    ]
    assert reading.mentioned == {("APXMIDP", DAY): {1}}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("", "empty_file"),
        ("%PDF-1.7", "wrong_file_type"),
        (LINE, "no_header"),
        (HEADER, "no_rows"),
        ("Date,Period,Provider,Price", "missing_column"),
        ("Date,Period,Price,Volume", "missing_column"),
        (f"{HEADER},Market Index Price", "repeated_column"),
        (f"{HEADER} (kWh)", "wrong_unit"),
        (HEADER.replace("Price", "Price (€/MWh)"), "wrong_unit"),
        (f"{LINE}\n{HEADER}", "row_above_header"),
        (f'{HEADER},Note\n{LINE},"open\n{LINE},', "unreadable_line"),
        (f"{HEADER}\n2024-05-07,1,APXMIDP,41,25,501", "too_many_cells"),
        (f"{HEADER},Note\n2024-05-07,1,APXMIDP,41,25,501,", "too_many_cells"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(text, code):
    reading = read_report(text.encode())
    assert (reading.rows, codes(reading)) == ([], [code])
    assert reading.findings[0].is_error


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("2024-05-06T23:00:00Z", []),
        ("2024-05-07 00:00:00+01:00", []),
        ("06/05/2024 23:00", []),
        ("0:00", []),
        ("2024-05-07T00:00:00Z", ["start_time_mismatch"]),
        ("2024-05-07 00:00:00 UTC", ["start_time_mismatch"]),
        ("00:30", ["start_time_mismatch"]),
        ("early", ["bad_start_time"]),
    ],
)
def test_a_start_time_is_checked_against_the_date_and_period(start, expected):
    assert codes(read(f"{LINE},{start}", header=f"{HEADER},Start Time")) == expected


def test_a_provider_and_date_fill_columns_that_the_file_lacks():
    reading = read(
        "1,41.25,501.15", header="Period,Price,Volume", provider="apxmidp", settlement_date=DAY
    )
    assert (values(reading), reading.findings) == ([VALUE], [])


def test_another_providers_rows_are_left_out_with_their_faults():
    reading = read(LINE, "2024-05-07,99,N2EXMIDP,x,", "never,1,N2EXMIDP,0,0", provider="APXMIDP")
    assert values(reading) == [VALUE]
    assert [(f.code, f.is_error) for f in reading.findings] == [("other_provider", False)]


def test_a_file_with_none_of_the_senders_rows_is_an_error():
    assert codes(read(LINE, provider="N2EXMIDP")) == ["other_provider", "no_rows_for_provider"]


def test_a_date_selects_its_rows():
    reading = read(LINE, "2024-05-08,1,APXMIDP,1,1", settlement_date=DAY)
    assert (values(reading), codes(reading)) == ([VALUE], ["other_dates"])


def test_a_date_with_no_rows_is_an_error():
    reading = read(LINE, settlement_date=date(2024, 5, 8))
    assert codes(reading) == ["other_dates", "no_rows_for_date"]


def test_what_was_given_is_cut_short_and_safe_to_store():
    (finding,) = value(price="\x00\ud800" + "9" * 5000).findings
    assert finding.given == "\ufffd\ufffd" + "9" * 58 + "..."
    assert finding.given in finding.message


CELLS = st.sampled_from(LINE.split(",")) | st.text('0123456789-+.,:/eETZ "£\r\x00', max_size=12)
TABLES = st.lists(st.lists(CELLS, max_size=7).map(",".join), max_size=4).map(
    lambda lines: "\n".join([f"{HEADER},Start Time", *lines]).encode()
)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.binary(max_size=200) | TABLES)
def test_any_bytes_give_rows_or_an_error(content):
    reading = read_report(content)
    assert reading.rows or any(finding.is_error for finding in reading.findings)
    assert "\\u0000" not in json.dumps([finding.as_json() for finding in reading.findings])
