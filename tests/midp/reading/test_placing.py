"""Which period a clock time is in, and what is said when the file does not settle that."""

import json
from datetime import date

import pytest

from midp.reading.choices import Choices, Marks
from midp.submissions.layouts import read_report
from tests.factories import codes

WINTER, SUMMER = "2024-01-16", "2024-05-07"


def clocks(first, count=48):
    """Times half an hour apart, from the `first` half hour after midnight."""
    return [f"{n // 2 % 24:02}:{n % 2 * 30:02}" for n in range(first, first + count)]


def read(heading, cells, title="", **choices):
    """Each row's price is its position, from 1."""
    lines = [title, f"{heading},Price,Volume", *(f"{t},{n},100" for n, t in enumerate(cells, 1))]
    return read_report("\n".join(lines).encode(), provider="A", choices=Choices(**choices))


def under(day, times):
    return [f"{day},{time}" for time in times]


def first_row(reading):
    row = min(reading.rows, key=lambda row: row.price)
    return row.settlement_date.isoformat(), row.settlement_period


@pytest.mark.parametrize(
    ("title", "heading", "times", "first"),
    [
        ("", "Date,Time", under(SUMMER, clocks(0)), (SUMMER, 1)),
        ("", "Date,Time", under(WINTER, clocks(0, 20)), (WINTER, 1)),
        ("", "Date,Period Ending", under(SUMMER, clocks(1)), (SUMMER, 1)),
        ("", "Date,End", under(SUMMER, [*clocks(1, 47), "24:00"]), (SUMMER, 1)),
        ("Times are period ends", "Date,Time", under(WINTER, clocks(1)), (WINTER, 1)),
        ("", "Date,Time (UTC)", under(SUMMER, clocks(0)), (SUMMER, 3)),
        ("", "Date,Time (UTC)", under(SUMMER, clocks(46)), (SUMMER, 1)),
        ("", "Date (GMT),Time", under(SUMMER, clocks(0)), (SUMMER, 3)),
        ("Times in CET", "Date,Time", under(WINTER, clocks(0)), ("2024-01-15", 47)),
        ("", "Date,Start (Paris)", under(WINTER, ["10:00"]), (WINTER, 19)),
        ("Time zone: Europe/Oslo", "Date,Time", under(SUMMER, clocks(2)), (SUMMER, 1)),
        ("Times are UTC+1", "Date,Start", under(WINTER, ["10:00"]), (WINTER, 19)),
        ("Times are UTC, not UK time", "Date,Start", under(SUMMER, ["10:00"]), (SUMMER, 23)),
        ("UK time (UTC+1 in summer)", "Date,Start", under(WINTER, ["10:00"]), (WINTER, 21)),
        ("Printed 09:00 CET", "Date,Start (UTC)", under(WINTER, ["10:00"]), (WINTER, 21)),
        ("", "Time,Period", ["2024-05-06 23:00,1"], (SUMMER, 1)),
        ("", "Time,Period", ["2024-05-07 00:30,1"], (SUMMER, 1)),
        ("", "Start,TZ", ["2024-10-27 01:00,GMT", "2024-10-27 01:00,BST"], ("2024-10-27", 5)),
        ("", "Start,End", ["2024-03-31T00:30Z,2024-03-31 02:00 BST"], ("2024-03-31", 2)),
        ("", "Date,Start,End", under(WINTER, ["23:30,23:59:59"]), (WINTER, 48)),
    ],
)
def test_what_the_file_settles_draws_no_warning(title, heading, times, first):
    reading = read(heading, times, title)
    assert (first_row(reading), reading.findings) == (first, [])
    assert len(reading.rows) == len(times)


@pytest.mark.parametrize(
    ("title", "heading", "times", "first", "named"),
    [
        ("", "Date,Time", under(WINTER, clocks(1)), (WINTER, 1), "--times"),
        ("", "Date,Time", under(WINTER, clocks(20, 2)), (WINTER, 21), "--times"),
        ("", "Date,Time", under(WINTER, clocks(40, 8)), (WINTER, 41), "--times"),
        ("", "Date,Start", under(SUMMER, clocks(20, 2)), (SUMMER, 21), "--zone"),
        ("", "Date,Start", under(SUMMER, clocks(46)), (SUMMER, 1), "--zone"),
        ("Times in CET", "Date,Start", under(SUMMER, clocks(0)), ("2024-05-06", 47), "--zone"),
        ("", "Start,Period", ["2024-01-16 01:00,1"], (WINTER, 1), "--zone"),
        ("", "Date,Start", under(WINTER, clocks(46)), ("2024-01-15", 47), "exchange's day"),
        ("", "Start", [f"{WINTER} {t}" for t in clocks(46)], ("2024-01-15", 47), "exchange's day"),
        ("", "Date,Start", under(WINTER, ["10:00", "09:00", "11:00"]), (WINTER, 21), "order"),
        ("", "Date,Start", under(WINTER, clocks(0)[::2]), (WINTER, 1), "whole hour"),
    ],
)
def test_what_is_assumed_is_said(title, heading, times, first, named):
    reading = read(heading, times, title)
    assert (first_row(reading), codes(reading.findings)) == (first, ["time_assumed"])
    assert named in reading.findings[0].message


@pytest.mark.parametrize(
    ("title", "heading", "times", "code", "named"),
    [
        ("", "Start", [f"{SUMMER} 10:00"], "ambiguous_start_time", "--zone"),
        ("", "Date,Time", under(WINTER, clocks(1, 9)), "ambiguous_start_time", "--times"),
        ("", "Date,Start", under(WINTER, clocks(10)), "ambiguous_start_time", "past midnight"),
        ("", "Date,Start", under("2024-10-27", ["01:00"]), "ambiguous_start_time", "twice"),
        ("", "Tag,Start", under(WINTER, ["10:00"]), "ambiguous_start_time", "--column"),
        ("", "Date,Start (UK)", under("2024-03-31", ["01:00"]), "bad_start_time", "begins"),
        ("All times are PST", "Date,Start", under(WINTER, clocks(0)), "bad_zone", "--zone"),
        ("", "Date,Start,End", under(WINTER, ["10:00,11:00"]), "not_a_half_hour", "one half hour"),
        ("In CET", "Date,Start (UTC)", under(WINTER, ["10:00"]), "contradiction", "CET"),
        ("Times in CET", "Start", [f"{WINTER}T10:00Z"], "contradiction", "UTC"),
        ("Times are period ends", "Date,Start", under(WINTER, ["10:00"]), "contradiction", "ends"),
        ("Data for 9 May 2024", "Start", [f"{SUMMER}T10:00Z"], "contradiction", "9 May"),
    ],
)
def test_what_cannot_be_told_is_refused(title, heading, times, code, named):
    errors = [each for each in read(heading, times, title).findings if each.is_error]
    assert codes(errors) == [code]
    assert named in errors[0].message


def test_dates_are_taken_in_the_way_that_keeps_the_rows_together():
    times = under("2024-05-06", clocks(46, 2)) + under(SUMMER, clocks(0, 46))
    reading = read("Date,Start (UTC)", times)
    assert [row[1:3] for row in reading.rows] == [(date(2024, 5, 7), n) for n in range(1, 49)]


def test_the_sender_settles_what_the_file_does_not():
    reading = read("Time", [f"{SUMMER} 10:00"], zone="Europe/Paris", times=Marks.END)
    assert (first_row(reading), reading.findings) == ((SUMMER, 18), [])


def test_the_sender_settles_a_zone_that_we_do_not_know():
    reading = read("Date,Start", under(WINTER, ["10:00"]), "Times are PST", zone="US/Pacific")
    assert (first_row(reading), reading.findings) == ((WINTER, 37), [])


def test_a_times_own_offset_needs_no_zone_and_takes_none():
    assert first_row(read("Start", [f"{SUMMER}T10:00Z"], zone="Europe/Paris")) == (SUMMER, 23)


@pytest.mark.parametrize("choice", [{"zone": "Europe/Paris"}, {"times": Marks.END}])
def test_a_choice_that_the_file_denies_is_an_error(choice):
    reading = read("Date,Start (UTC)", under(WINTER, ["10:00"]), **choice)
    assert (reading.rows, codes(reading.findings)) == ([], ["contradiction"])


def test_a_summers_day_among_winter_days_is_not_taken_by_the_winters_clock():
    eve = ["2024-05-06 23:00", "2024-05-06 23:30"]
    days = [(WINTER, 48), (SUMMER, 46), ("2024-12-16", 48)]
    times = [f"{day} {time}" for day, count in days for time in clocks(0, count)]
    reading = read("Start", times[:48] + eve + times[48:])
    assert [row[1:3] for row in reading.rows if row.price == 49] == [(date(2024, 5, 7), 1)]


def test_a_rule_line_is_skipped_where_providers_stand_side_by_side():
    lines = [
        "| Date | Period | APX Price | APX Volume | N2EX Price | N2EX Volume |",
        "|---|---|---|---|---|---|",
        f"| {WINTER} | 1 | 50 | 100 | 60 | 200 |",
    ]
    reading = read_report("\n".join(lines).encode())
    assert ([row.price for row in reading.rows], reading.findings) == ([50, 60], [])


def test_the_time_at_which_a_file_was_made_is_no_column():
    row = {"date": WINTER, "period": 1, "price": 50, "volume": 100}
    document = {"generated": "2024-01-17T09:14:00Z", "data": [row]}
    assert read_report(json.dumps(document).encode(), provider="A").findings == []


def test_unknown_keys_are_listed_from_the_rows_and_not_from_their_groups():
    rows = [{"zeit": time, "preis": 50, "menge": 100} for time in clocks(0)]
    document = {"data": [{"tag": WINTER, "werte": rows}]}
    (finding,) = read_report(json.dumps(document).encode(), provider="A").findings
    assert '"tag", "zeit", "preis", "menge"' in finding.message


@pytest.mark.parametrize(
    "times",
    [
        under("2024-03-31", clocks(0, 4) + clocks(6, 42)),
        under("2024-10-27", clocks(0, 6) + clocks(4, 44)),
    ],
)
def test_another_zones_clock_change_is_asked_about_and_not_blamed_on_the_rows(times):
    (finding,) = read("Date,Start", times).findings
    assert (finding.code, "--zone" in finding.message) == ("ambiguous_start_time", True)
    assert read("Date,Start", times, zone="Europe/Paris").findings == []


def test_a_zone_in_a_lone_attribute_is_not_said_to_be_ignored():
    row = f'<Row start="{SUMMER} 10:00" price="50" volume="100"/>'
    content = f'<Report><Header timeZone="UTC"/>{row}</Report>'
    reading = read_report(content.encode(), provider="A")
    assert (first_row(reading), reading.findings) == ((SUMMER, 23), [])


def test_midnight_by_an_offset_that_only_later_rows_have_opens_no_day():
    reading = read("Time", ["2024-10-27 01:00 BST", "2024-10-27 01:30 BST", "2024-10-27 01:00 GMT"])
    assert codes(reading.findings) == ["time_assumed"]


def test_whole_days_made_by_moving_rows_do_not_settle_the_zone():
    times = under(SUMMER, clocks(0, 46)) + under("2024-05-08", clocks(46, 2))
    (finding,) = read("Settlement Date,Start", times).findings
    assert "--zone" in finding.message


def test_48_times_on_the_long_day_leave_the_zone_unsettled():
    days = [time for day in (26, 27, 28) for time in under(f"2024-10-{day}", clocks(0))]
    (finding,) = read("Date,Start", days).findings
    assert (finding.code, "--zone" in finding.message) == ("ambiguous_start_time", True)


def test_gmt_is_the_uk_clock_until_the_clocks_go_forward():
    ends = ["2024-03-30 23:30", "2024-03-31 00:00"]
    reading = read("End (GMT)", ends, zone="Europe/London")
    assert (first_row(reading), reading.findings) == (("2024-03-30", 47), [])


def test_a_title_can_say_that_its_date_is_the_settlement_day():
    reading = read("Start (UTC)", ["23:00"], f"Settlement Date: {SUMMER}")
    assert (first_row(reading), codes(reading.findings)) == ((SUMMER, 1), ["carried_down"])


def test_2400_is_evidence_of_ends():
    reading = read("Time", [f"{WINTER} 24:00", "2024-01-17 00:30"])
    assert (first_row(reading), codes(reading.findings)) == ((WINTER, 48), ["time_assumed"])


def test_the_senders_zone_settles_what_cet_means_on_the_long_day():
    reading = read("Start (CET)", ["2024-10-27 01:00"], zone="Europe/Paris")
    assert (first_row(reading), reading.findings) == (("2024-10-27", 1), [])


@pytest.mark.parametrize(("first", "expected"), [(1715040000, ["time_assumed"]), (1715036400, [])])
def test_epoch_times_that_fill_a_utc_day_in_summer_are_doubted(first, expected):
    reading = read("Datetime", [first + 1800 * n for n in range(48)])
    assert [finding.code for finding in reading.findings] == expected


def test_ends_that_are_sorted_as_text_are_doubted():
    reading = read("Date,Period Ending", under(WINTER, clocks(0)))
    assert [finding.code for finding in reading.findings] == ["time_assumed"]


@pytest.mark.parametrize(("end", "periods"), [("01:30", [1]), ("02:00", [])])
def test_a_range_may_have_a_date_at_each_end(end, periods):
    reading = read("MTU (CET/CEST)", [f"07.05.2024 01:00 - 07.05.2024 {end}"])
    assert [row.settlement_period for row in reading.rows] == periods


def test_periods_in_the_order_of_an_exchanges_day_are_doubted():
    reading = read("Date,Period", under(SUMMER, [47, 48, *range(1, 47)]))
    assert [finding.code for finding in reading.findings] == ["time_assumed"]


def test_a_frames_index_may_come_last():
    content = b"price,volume,__index_level_0__\n5,50,2024-05-07T00:30+01:00"
    reading = read_report(content, provider="A", choices=Choices(times=Marks.START))
    assert reading.rows[0].settlement_period == 2
