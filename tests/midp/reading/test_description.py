"""What a file says about itself, wherever it says it and however it spells it."""

from datetime import date

import pytest

from midp.common.findings import Refused
from midp.submissions.layouts import read_report
from tests.factories import codes
from tests.midp.reading.test_every_kind import (
    balancing,
    delimited,
    every_kind,
    figures,
    report,
    stack,
    table,
    trades,
)
from tests.midp.submissions.layouts.spellings import workbook, zipped

DAY = date(2024, 5, 7)
BARE = [["Period", "Price", "Volume"], [1, 50, 500], [2, 60, 600]]
N2EX_TITLES = ["Nord Pool half hours", "N2EX market index", "n2exmidp"]
PLACES = {
    "title": lambda text, rows: delimited([[text], *rows]),
    "footnote": lambda text, rows: delimited([*rows, [], [text]]),
    "sheet": lambda text, rows: workbook({text.replace("/", ".")[:31]: rows}),
}
everywhere = pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
above_or_below = pytest.mark.parametrize("place", [PLACES["title"], PLACES["footnote"]])


def errors(reading):
    return {finding.code for finding in reading.findings if finding.is_error}


def refusal(read, content):
    with pytest.raises(Refused) as refused:
        read(content)
    return errors(refused.value)


@above_or_below
@pytest.mark.parametrize(
    "text",
    [
        "Market index for Tuesday 07-May-24",
        "Market index for 7th May 2024.",
        "Prices of May 7, 2024 (final)",
        "Daily report MID_20240507",
        "Delivery day 2024/05/07, generated 08 May 2024",
        "Exported data for 07May2024",
        "Date: 45419",
        "Baseload and peak, 7 May 2024",
    ],
)
def test_a_date_is_read_in_any_spelling_that_a_cell_may_have(place, text):
    reading = read_report(place(text, BARE), provider="APXMIDP")
    assert {row.settlement_date for row in reading.rows} == {DAY}
    other = read_report(place(text, BARE), provider="APXMIDP", settlement_date=date(2024, 5, 8))
    assert errors(other) == {"no_rows_for_date"}


@above_or_below
@pytest.mark.parametrize(
    "text",
    [
        "Generated on 8 May 2024",
        "Exported from the data portal on 08/05/2024",
        "Printed by desk, 2024-05-08 09:13 BST",
        "Made-up report, version 1.2.24",
        "Trades under 25 MW or £5 are left out",
        "Prices were converted from EUR",
    ],
)
def test_what_is_not_about_the_data_is_not_held_against_it(place, text):
    assert report(place(text, table(report)))[0] == figures(0)


@pytest.mark.parametrize(
    ("text", "code"), [("07/05/2024", "date_read_day_first"), ("05/13/2024", "month_first_date")]
)
def test_a_date_in_a_title_draws_what_it_would_in_a_cell(text, code):
    reading = read_report(delimited([[f"Prices for {text}"], *BARE]), provider="A")
    assert code in codes(reading.findings)


@everywhere
@pytest.mark.parametrize("read", [report, balancing, stack])
def test_a_date_that_the_rows_deny_is_an_error(place, read):
    assert refusal(read, place("Data for 06-May-24", table(read))) == {"contradiction"}


@everywhere
@pytest.mark.parametrize("read", [report, balancing, stack])
def test_a_date_that_the_rows_agree_with_is_accepted(place, read):
    assert read(place("Data for 07-May-24", table(read)))[0] == figures(0)


def test_two_lines_that_give_different_dates_are_an_error():
    content = delimited([["Date:", "2024-05-07"], *BARE, ["These are for 6 May 2024"]])
    assert "contradiction" in errors(read_report(content, provider="A", settlement_date=DAY))


def test_a_title_of_several_days_allows_a_day_among_them():
    content = delimited([["Data for 1 May 2024 to 7 May 2024"], *BARE])
    assert errors(read_report(content, provider="A", settlement_date=DAY)) == set()


def test_a_title_of_several_days_contradicts_a_day_outside_them():
    content = delimited([["Data for 1 May 2024 to 7 May 2024"], *BARE])
    later = read_report(content, provider="A", settlement_date=date(2024, 5, 9))
    assert errors(later) == {"contradiction"}


@pytest.mark.parametrize("header_again", [BARE[:1], []])
def test_each_block_takes_the_title_above_it(header_again):
    rows = [["Provider: N2EX"], ["Date: 2024-05-07"], *BARE, [], ["Date:", "2024-05-08"]]
    reading = read_report(delimited([*rows, *header_again, [1, 70, 700]]))
    assert [(row.provider, row.settlement_date.day, row.price) for row in reading.rows] == [
        ("N2EXMIDP", 7, 50),
        ("N2EXMIDP", 7, 60),
        ("N2EXMIDP", 8, 70),
    ]


def test_a_title_gives_balancing_data_its_day():
    rows = [row[1:] for row in table(balancing)]
    assert refusal(balancing, delimited([["Data for 06-May-24"], *rows])) == {"wrong_date"}


@everywhere
@pytest.mark.parametrize("text", N2EX_TITLES)
def test_a_provider_is_read_by_its_id_or_its_exchange(place, text):
    content = place(text, BARE)
    assert {row.provider for row in read_report(content, settlement_date=DAY).rows} == {"N2EXMIDP"}
    assert errors(read_report(content, provider="APXMIDP", settlement_date=DAY)) == {
        "no_rows_for_provider"
    }


@everywhere
@pytest.mark.parametrize("text", N2EX_TITLES)
def test_a_provider_that_the_rows_deny_is_an_error(place, text):
    assert refusal(report, place(text, table(report))) == {"contradiction"}


@pytest.mark.parametrize(
    ("price", "volume", "found"),
    [
        ("N2EX Price", "Volume", {"no_rows_for_provider"}),
        ("Price", "Volume (Nord Pool)", {"no_rows_for_provider"}),
        ("Price 06-May-24", "Volume", {"no_rows_for_date"}),
        ("APX Price", "N2EX Volume", {"contradiction"}),
        ("EPEX Price", "Volume", set()),
    ],
)
def test_a_heading_may_name_a_provider_or_a_date(price, volume, found):
    content = delimited([["Period", price, volume], *BARE[1:]])
    assert errors(read_report(content, provider="APXMIDP", settlement_date=DAY)) == found


@every_kind
@everywhere
@pytest.mark.parametrize("text", ["Prices are in euros", "Volumes in kWh", "All prices in $"])
def test_another_unit_is_refused(read, place, text):
    assert refusal(read, place(text, table(read))) == {"wrong_unit"}


@pytest.mark.parametrize("text", ["Prices in p/kWh", "£ per kWh", "EUR/MWh; fees are in GBP"])
def test_a_title_that_denies_a_headings_unit_is_refused(text):
    header, *rows = table(report)
    content = delimited([[text], [*header[:3], "Price (£/MWh)", "Volume"], *rows])
    assert refusal(report, content) == {"wrong_unit"}


def test_a_note_may_give_the_unit_that_trades_must_state():
    header, *rows = table(trades)
    content = delimited([[*header[:-1], "Quantity"], *rows, ["Note: quantities are in MW"]])
    assert trades(content)[0] == figures(0)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    "text", ["Volumes in megawatts", "Volume (000 MWh)", "In thousands of MWh", "Costs in £000"]
)
def test_a_unit_in_words_or_in_thousands_is_refused(place, text):
    assert "wrong_unit" in codes(read_report(PLACES[place](text, table(report))).findings)


@pytest.mark.parametrize("text", ["In megawatt hours", "At least 1,000 MWh", "Capped at £6,000"])
def test_the_right_unit_in_words_or_after_a_figure_is_no_fault(text):
    assert read_report(PLACES["title"](text, table(report))).findings == []


def test_a_sheet_of_notes_speaks_for_the_workbook():
    content = workbook({"Notes": [["Prices in EUR/MWh"]], "Data": table(report)})
    assert codes(read_report(content).findings) == ["wrong_unit"]


def a_summer_day(title):
    times = ([f"2024-05-07 {n // 2:02}:{n % 2 * 30:02}", n, 500] for n in range(48))
    rows = [[title], ["Time", "Price", "Volume"], *times]
    return read_report(delimited(rows), provider="APXMIDP")


@pytest.mark.parametrize(
    ("title", "first"),
    [
        ("Time zone: (UTC+00:00) Dublin, Edinburgh, Lisbon, London", (7, 1)),
        ("(GMT) London", (7, 1)),
        ("London (GMT)", (7, 1)),
        ("(UTC+01:00) Amsterdam, Berlin, Bern, Rome", (6, 47)),
        ("Times are UTC - 7 May 2024", (7, 3)),
        ("Helpdesk open 08:00-18:00 CET", (7, 1)),
        ("00:00 to 24:00 CET", (6, 47)),
    ],
)
def test_a_zone_is_the_clock_that_its_label_means(title, first):
    row = a_summer_day(title).rows[0]
    assert (row.settlement_date.day, row.settlement_period) == first


@pytest.mark.parametrize(
    "titles",
    [
        ["Trading date: 06/05/2024", "Delivery date: 07/05/2024"],
        ["Delivery date: 07/05/2024", "Auction date 6 May 2024"],
        ["Week commencing 6 May 2024"],
        ["Template v2.1 (01/04/2019)"],
        ["SQL> select * from mid where day > '2024-05-06' and provider <> 'N2EXMIDP'"],
        ["Market index for Tuesday 7 May"],
        ["Generated on 8 May"],
        ["Period 1 starts at 00:00"],
        ["Period 1 starts at 23:00 UTC"],
    ],
)
def test_these_titles_agree_with_rows_for_7_may(titles):
    assert errors(read_report(delimited([*([each] for each in titles), *table(report)]))) == set()


@pytest.mark.parametrize(
    "title",
    [
        "Trading date: 06/05/2024",
        "Market index for Monday 6 May",
        "2024_05_06",
        "EFA day: half hour 1 is 23:00-23:30",
        "Period 1 starts at 00:00 UTC",
    ],
)
def test_these_titles_contradict_rows_for_7_may(title):
    assert errors(read_report(delimited([[title], *table(report)]))) == {"contradiction"}


def test_a_comment_in_xml_is_a_note():
    content = b'<!-- In EUR --><r date="2024-05-07" period="1" price="5" volume="50"/>'
    assert errors(read_report(content, provider="APXMIDP")) == {"wrong_unit"}


@pytest.mark.parametrize(
    ("note", "code"),
    [
        ("Prices in EUR/MWh", "wrong_unit"),
        ("6 May 2024", "contradiction"),
        ("N2EX", "contradiction"),
    ],
)
def test_a_note_beside_the_header_is_read(note, code):
    header, *rows = table(report)
    assert errors(read_report(delimited([[*header, "", note], *rows]))) == {code}


def test_a_column_of_notes_may_give_the_zone():
    rows = [["Start", "Price", "Volume", "Notes"], ["2024-05-07 00:00", 5, 50, "All times are UTC"]]
    assert read_report(delimited(rows), provider="APXMIDP").rows[0].settlement_period == 3


@pytest.mark.parametrize(
    ("name", "expected"),
    [("07-05-24", set()), ("24-05-07", set()), ("07052024", set())]
    + [(name, {"contradiction"}) for name in ("06-05-24", "06052024")],
)
def test_a_loose_date_in_a_sheets_name_is_checked(name, expected):
    assert errors(read_report(workbook({name: table(report)}))) == expected


@pytest.mark.parametrize(
    "line", [["Date", "18/05/2024"], ["N2EX data is sent apart"], ["Volume", "Half the traded MW"]]
)
def test_a_covers_other_words_refuse_nothing(line):
    assert errors(read_report(workbook({"Cover": [line], "Data": table(report)}))) == set()


@pytest.mark.parametrize("title", ["W/E 12/05/2024", "Next report: 9 May 2024", "Sent to N2EX"])
def test_a_title_about_something_else_refuses_nothing(title):
    assert errors(read_report(delimited([[title], *table(report)]))) == set()


@pytest.mark.parametrize("line", [["Settlement date", "6 May 2024"], ["Provider", "N2EXMIDP"]])
def test_a_cover_that_names_another_day_or_provider_is_an_error(line):
    content = workbook({"Cover": [line], "Data": table(report)})
    assert errors(read_report(content)) == {"contradiction"}


def test_an_archives_readme_speaks_for_its_files():
    content = zipped({"a.csv": delimited(table(report)), "README.txt": "Hello\nVolumes are in MW"})
    assert errors(read_report(content)) == {"wrong_unit"}


def test_a_clock_with_no_summer_time_must_be_named():
    assert errors(a_summer_day("Times are not adjusted for daylight saving")) == {"bad_zone"}
