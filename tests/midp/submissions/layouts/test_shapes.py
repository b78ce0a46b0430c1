"""A whole day in each shape that people give it, on ordinary and clock-change days."""

from datetime import UTC, date
from decimal import Decimal
from random import Random

import pytest

from midp.submissions.layouts import read_report
from settlement import calendar
from tests.factories import api, report, submit
from tests.midp.reading.test_every_kind import delimited
from tests.midp.submissions.layouts.spellings import values, workbook
from tests.workflows.acts import at

DAYS = [date(2024, 1, 9), date(2024, 5, 7), date(2024, 3, 31), date(2024, 10, 27)]
HEADER = ["Provider", "Date", "Period", "Price", "Volume"]


def made_up(day, provider="APXMIDP"):
    random = Random(f"{day}{provider}")
    return [
        (provider, day, n, *(Decimal(random.randint(1, 10**6)).scaleb(-e) for e in (2, 3)))
        for n in calendar.periods(day)
    ]


def clock(form, zone=calendar.LONDON, heading="Period"):
    def shown(day, n):
        ends = calendar.period_start(day, n), calendar.period_end(day, n)
        return form.format(*(each.astimezone(zone) for each in ends), n=n)

    header = [*HEADER[:2], heading, *HEADER[3:]]
    return lambda rows: [header, *([*row[:2], shown(*row[1:3]), *row[3:]] for row in rows)]


def undated(shape):
    return lambda rows: [[row[0], *row[2:]] for row in shape(rows)]


def across(rows):
    first = rows[0][:2]
    return [
        [*HEADER[:2], "Measure", *range(1, 51)],
        [*first, "Price (£/MWh)", *(row[3] for row in rows)],
        ["", "", "Volume", *(row[4] for row in rows)],
    ]


SHAPES = {
    "HH01": clock("HH{n:02}"),
    "range": clock("{0:%H:%M}-{1:%H:%M}"),
    "twelve hours": clock("{0:%I:%M %p}", heading="Start Time"),
    "UTC clock": clock("{0:%H:%M}", UTC, "Start Time"),
    "backwards": lambda rows: clock("{0:%H:%M}")(rows[::-1]),
    "local instants": undated(clock("{0:%Y-%m-%d %H:%M}", heading="datetime")),
    "UTC instants": undated(clock("{0:%Y-%m-%d %H:%M}", UTC, "datetime")),
    "across": across,
    "once": lambda rows: [HEADER, rows[0], *(["", "", *row[2:]] for row in rows[1:])],
    "above": lambda rows: [
        *([f"{name}:", cell] for name, cell in zip(HEADER, rows[0][:2], strict=False)),
        *(row[2:] for row in (HEADER, *rows)),
    ],
    "two rows": lambda rows: [[*HEADER[:3], "Market Index"], ["", "", "", *HEADER[3:]], *rows],
}


@pytest.mark.parametrize("day", DAYS, ids=str)
@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_day(shape, day):
    reading = read_report(delimited(SHAPES[shape](made_up(day))))
    assert sorted(values(reading)) == made_up(day)
    # In summer, a day of unzoned UTC looks just like an exchange's day by the UK clock.
    is_doubtful = shape.startswith("UTC") and day == DAYS[1]
    found = {finding.code for finding in reading.findings} - {"carried_down"}
    assert found == ({"time_assumed"} if is_doubtful else set())


@pytest.mark.parametrize(
    ("header", "between"),
    [
        ([["Date", "Period", "APX Price", "APX Volume", "price_n2ex", "volume_n2ex"]], 0),
        ([["", "", "APXMIDP", "", "N2EXMIDP"], ["Date", "Period", *HEADER[3:] * 2]], 0),
        ([["Date", "Period", "MIDP", "Price", "Volume", "MIDP.1", "Price.1", "Volume.1"]], 1),
    ],
)
def test_providers_side_by_side(header, between):
    apx, n2ex = made_up(DAYS[1]), made_up(DAYS[1], "N2EXMIDP")
    rows = [
        [*a[1:3], *a[:between], *a[3:], *b[:between], *b[3:]]
        for a, b in zip(apx, n2ex, strict=True)
    ]
    reading = read_report(delimited([*header, *rows]))
    assert (sorted(values(reading)), reading.findings) == (apx + n2ex, [])


def errors(rows, write=delimited, **scope):
    return {f.code for f in read_report(write(rows), **scope).findings if f.is_error}


def test_a_clock_that_order_does_not_settle_is_refused():
    header, *rows = clock("{0:%H:%M}")(made_up(DAYS[3]))
    assert errors([header, *sorted(rows, key=lambda row: row[2])]) == {"ambiguous_start_time"}
    assert errors([header, *rows[:3], *rows[6:]]) == {"ambiguous_start_time"}


def test_an_hour_is_no_period():
    assert errors([HEADER, ["A", DAYS[1], "00:00-01:00", 1, 1]]) == {"bad_start_time"}


def test_a_column_that_names_another_provider_is_an_error():
    rows = made_up(DAYS[1], "N2EXMIDP")
    assert errors([["Source", *HEADER[1:]], *rows], provider="APXMIDP") == {"column_disagrees"}


def test_a_column_that_names_another_day_is_an_error():
    rows = made_up(DAYS[1], "N2EXMIDP")
    dated = [["Provider", "Trading Date", *HEADER[2:]], *rows]
    assert errors(dated, settlement_date=DAYS[0]) == {"column_disagrees"}
    assert errors(dated, settlement_date=DAYS[1]) == set()


def test_a_date_lost_from_one_row_is_not_filled_in():
    rows = [list(row) for row in made_up(DAYS[1])]
    rows[9][1] = ""
    assert errors([HEADER, *rows]) == {"empty_value"}


def test_dates_that_an_american_spreadsheet_swapped_are_refused():
    rows = [HEADER, ["A", date(2024, 12, 5), 1, 1, 1], ["A", "13/05/2024", 1, 1, 1]]
    assert errors(rows, lambda rows: workbook({"A": rows})) == {"dates_swapped"}
    rows[1][1] = date(2024, 5, 12)
    assert errors(rows, lambda rows: workbook({"A": rows})) == set()


def test_a_date_that_could_begin_with_its_year_says_how_it_was_read():
    (finding,) = read_report(delimited([HEADER, ["A", "24/05/07", 1, 1, 1]])).findings
    assert "24 May 2007" in finding.message


@pytest.mark.usefixtures("starter")
@pytest.mark.parametrize(
    "address",
    [
        *(
            f"/bmrs/api/v1/{route}?from=2024-05-06&to=2024-05-08&format={form}"
            for route in ("datasets/MID", "balancing/pricing/market-index")
            for form in ("json", "csv", "xml")
        ),
        "/api/v1/market-index/2024-05-07/",
        "/api/v1/published/market-index/csv/?from=2024-05-07&to=2024-05-07",
    ],
)
def test_what_the_portal_writes_it_reads(address):
    rows = [(*row[:4], row[4] + 25) for row in made_up(DAYS[1])]
    submit(report(values={row[2]: row[3:] for row in rows}))
    with at("2024-05-09T12:00Z"):
        reading = read_report(api("saa").get(address).getvalue())
    assert {finding.code for finding in reading.findings} <= {"line_skipped"}
    assert sorted(values(reading)) == rows
