"""The account of how a file was read."""

from datetime import date

from midp.reading.choices import Choices
from midp.submissions.layouts import read_report
from midp.submissions.layouts.first_rows import first_rows
from midp.submissions.layouts.options import parse_choices
from tests.midp.submissions.layouts.spellings import workbook, zipped

TIMED = [["Start Time", "VWAP", "Volume"]] + [
    [f"2024-05-07 {n // 2:02}:{n % 2 * 30:02}", n, 900] for n in range(48)
]
ONE_ROW = "Date,Period,Provider,Price,Volume\n2024-05-07,1,APXMIDP,61,900\n"


def test_the_summary_names_the_sheet_the_columns_and_the_clock():
    reading = read_report(workbook({"Notes": [["Made up"]], "May": TIMED}), provider="APXMIDP")
    assert reading.interpretation.summary == (
        "48 rows from sheet May; price from 'VWAP', volume from 'Volume'; "
        "times are starts, UK clock; skipped 1 on another sheet"
    )


def test_no_clock_is_named_where_no_time_placed_a_row():
    content = b"Date,Period,Start,Price,Volume\n2024-05-07,1,2024-05-06T23:00Z,61,900"
    account = read_report(content, provider="APXMIDP").interpretation.as_json()
    assert (account["zone"], account["times"], account["records"], account["skipped"]) == (
        None,
        None,
        1,
        0,
    )
    assert account["columns"]["settlement_date"] == "Date"


def test_records_are_the_rows_and_the_skips():
    more = "2024-05-07,1,APXMIDP,61,900\n2024-05-07,1,N2EXMIDP,1,1\n-----\nTotal,,,,1801\n"
    content = zipped({"a.csv": f"Made up\n{ONE_ROW}{more}", "README.txt": "Hello"})
    account = read_report(content, provider="APXMIDP").interpretation.as_json()
    reasons = ("repeat", "other_provider", "rule_line", "total", "other_file")
    assert account["skipped_as"] == dict.fromkeys(reasons, 1)
    assert (account["records"], account["skipped"]) == (6, 5)


def test_the_options_that_it_gives_read_the_same_bytes_the_same_way():
    content = b"Uhr;Wert;Wert\n01:30;61;900\n02:00;62;901"
    choices = parse_choices("utc", "end", ["start_time=uhr", "price=#2", "volume=#3"])
    first = read_report(content, provider="A", settlement_date=date(2024, 5, 7), choices=choices)
    account = first.interpretation.as_json()
    assert account["columns"] == {"start_time": "Uhr", "price": "#2", "volume": "#3"}
    assert (account["zone"], account["times"]) == ("UTC", "end")
    options = account["options"]
    again = read_report(
        content,
        provider=options["provider"],
        settlement_date=date.fromisoformat(options["settlement_date"]),
        choices=Choices.from_json(options),
    )
    assert [row.settlement_period for row in again.rows] == [5, 6]
    assert again.rows == first.rows


def test_a_header_is_known_again_whatever_its_title_case_and_rows():
    one = first_rows(b"Tag;Slot;Ref;Menge\n2024-05-07;1;61;900")
    other = first_rows(b"Export\ntag;SLOT; Ref;Menge;\n2024-05-08;2;62;901;")
    moved = first_rows(b"Tag;Slot;Menge;Ref\n2024-05-07;1;61;900")
    assert one.header_sha256 == other.header_sha256 != moved.header_sha256


def test_the_first_rows_are_those_below_the_header():
    top = first_rows(b"Tag;Slot;Ref;Menge\n2024-05-07;1;61;900")
    assert top.rows == [["2024-05-07", "1", "61", "900"]]
