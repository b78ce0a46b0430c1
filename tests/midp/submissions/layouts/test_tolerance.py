from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from midp.common.findings import grouped
from midp.reading import limits
from midp.submissions.intake.checks import swapped_columns
from midp.submissions.layouts import read_report
from tests.factories import report
from tests.midp.submissions.layouts.test_read_report import LINE, VALUE, codes, read, value, values

BY_START = "Start Time,Provider,Price,Volume"


@pytest.mark.parametrize(
    ("start", "day", "period"),
    [
        ("2024-05-06T23:00:00Z", "2024-05-07", 1),
        ("2024-05-07 00:30:00+01:00", "2024-05-07", 2),
        ("2023-10-29 01:00 BST", "2023-10-29", 3),
        ("29/10/2023 1:00 GMT", "2023-10-29", 5),
        ("2024-03-31T22:30Z", "2024-03-31", 46),
    ],
)
def test_a_start_time_with_a_zone_stands_in_for_date_and_period(start, day, period):
    reading = read(f"{start},APXMIDP,1,30", header=BY_START)
    assert ([row[1:3] for row in reading.rows], codes(reading)) == (
        [(date.fromisoformat(day), period)],
        [],
    )


@pytest.mark.parametrize(
    ("start", "code"),
    [
        ("2024-05-07 00:00", "ambiguous_start_time"),
        ("00:30", "ambiguous_start_time"),
        ("2024-05-07T00:10Z", "bad_start_time"),
        ("0001-01-01T00:00+01:00", "date_out_of_range"),
    ],
)
def test_a_start_time_that_names_no_one_period_is_refused_once(start, code):
    reading = read(f"{start},APXMIDP,1,30", header=BY_START)
    assert [(f.code, f.column) for f in reading.findings] == [(code, "Start Time")]


def test_a_heading_can_give_the_zone():
    header = BY_START.replace("Time", "Time (UTC)")
    assert values(read("2024-05-06 23:00,APXMIDP,41.25,501.15", header=header)) == [VALUE]


def test_a_start_time_that_reads_both_ways_is_warned_of():
    reading = read("07/05/2024 00:00 BST,APXMIDP,41.25,501.15", header=BY_START)
    assert (values(reading), codes(reading)) == ([VALUE], ["date_read_day_first"])


def test_start_times_with_the_month_first_are_not_read_day_first():
    lines = (f"05/{day}/2024 10:00 UTC,APXMIDP,1,30" for day in (12, 13))
    assert "bad_start_time" in codes(read(*lines, header=BY_START))


def test_a_start_time_is_checked_against_a_date_when_there_is_no_period():
    reading = read("2024-05-06,2024-05-06T23:00Z,APXMIDP,1,30", header=f"Date,{BY_START}")
    assert codes(reading) == ["start_time_mismatch"]


@pytest.mark.parametrize(
    "header",
    [
        "Sett. Date,SP No,MIDP,MIP (£/MWh),MIV (MWh)",
        "Delivery Day,Half Hour,Exchange,APX Price,Quantity MWh",
        "Date (dd/mm/yyyy),Period (1-50),Provider Code,Price Â£/MWh,Vol",
    ],
)
def test_usual_synonyms_are_understood(header):
    assert values(read(LINE, header=header)) == [VALUE]


def test_a_loose_name_gives_way_to_the_usual_one():
    header = "Date,Period,Provider,Price,Volume,Day,Traded Volume"
    reading = read(f"{LINE},Tuesday,9", header=header)
    assert (values(reading), codes(reading)) == ([VALUE], ["column_ignored"] * 2)


def test_a_row_of_units_is_skipped():
    reading = read(",,,(£/MWh),[MWh]", LINE)
    assert (values(reading), codes(reading)) == ([VALUE], [])


def test_a_row_of_wrong_units_is_refused():
    assert codes(read(",,,EUR/MWh,MW", LINE)) == ["wrong_unit"] * 2


@pytest.mark.parametrize(
    "line", ["Total,1176,,3108,501.15", ",Average,,41.25,501.15", "Source: made up"]
)
def test_totals_and_notes_are_left_out_with_a_warning(line):
    reading = read(LINE, line)
    assert (values(reading), codes(reading)) == ([VALUE], ["line_skipped"])


@pytest.mark.parametrize("line", ["2024-05-07,,APXMIDP,1,30", "#REF!,#REF!,APXMIDP,1,30", ",,,1,3"])
def test_a_row_that_has_lost_its_period_is_no_note(line):
    assert any(finding.is_error for finding in read(LINE, line).findings)


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("5.684341886080802e-14", "0"),
        ("-5.684341886080802e-14", "0"),
        ("501.1499938964844", "501.15"),
        ("501.1499912345678", None),
        ("-0.0001", None),
    ],
)
def test_only_the_noise_of_a_float_is_rounded_away(cell, meant):
    assert [row.volume for row in value(volume=cell).rows] == ([Decimal(meant)] if meant else [])


def test_prices_that_look_like_volumes_are_warned_of():
    content = report()
    assert swapped_columns(read_report(content).rows) == []
    swapped = read_report(content.replace(b"Price,Volume", b"Volume,Price"))
    assert [finding.code for finding in swapped_columns(swapped.rows)] == ["columns_swapped"]


def test_no_published_file_looks_swapped(shared):
    for path in (shared / "data" / "mid").iterdir():
        rows = read_report(path.read_bytes(), provider="APXMIDP").rows
        assert rows
        assert swapped_columns(rows) == []


def test_an_error_past_the_cap_on_findings_still_refuses_the_file(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FINDINGS", 3)
    reading = read(*[LINE] * 9, "2024-05-07,2,APXMIDP,x,1")
    assert codes(reading) == ["repeated_row"] * 3 + ["too_many_findings"]
    assert reading.findings[-1].is_error


def test_a_common_fault_does_not_crowd_out_a_rare_one():
    lines = [f"2024-05-07,{period},APXMIDP,x,1" for period in range(1, 49)]
    common, rare = grouped(read(*lines, "2024-05-07,49,APXMIDP,1,1").findings)
    assert (len(common.shown), common.more, common.places) == (5, 43, "7-49")
    assert [finding.code for finding in rare.shown] == ["no_such_period"]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.datetimes().map(lambda at: f"{at} UTC") | st.text(max_size=12), max_size=4))
def test_any_start_time_gives_a_row_or_an_error(cells):
    reading = read(*(f'"{cell}",APXMIDP,1,30' for cell in cells), header=BY_START)
    assert reading.rows or any(finding.is_error for finding in reading.findings)


@pytest.mark.parametrize("first", ["```json", "// Made up"])
def test_json_after_a_comment_is_refused_as_json(first):
    (finding,) = read_report(f'{first}\n[{{"price": 1}}]'.encode()).findings
    assert (finding.code, finding.line) == ("bad_json", 1)
