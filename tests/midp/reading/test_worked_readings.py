"""The worked files of what a file means, each with the result that its description gives."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from midp.oversight.trades.files import read_trades
from midp.reading.choices import Choices, Marks
from midp.submissions.layouts import read_report
from tests.factories import api, codes


@pytest.fixture
def case(shared):
    return lambda name: (shared / "cases" / "readings" / name).read_bytes()


def errors(findings):
    return {finding.code for finding in findings if finding.is_error}


def periods(reading):
    """Each row's period, in the order of the file's prices."""
    rows = sorted(reading.rows, key=lambda row: row.price)
    return [(row.settlement_date.day, row.settlement_period) for row in rows]


def span(day, first, last):
    return [(day, period) for period in range(first, last + 1)]


def is_the_day(reading):
    expected = {
        n: (Decimal("60.15") + Decimal("1.11") * n, Decimal("900.125") + Decimal("13.5") * n)
        for n in range(1, 49)
    }
    return {row[2]: row[3:5] for row in reading.rows} == expected and len(reading.rows) == 48


@pytest.mark.parametrize(
    "name",
    [
        *("date-only-datetime.csv", "ending-heading.csv", "cet-heading.csv", "paste-md.txt"),
        *("sqlcmd.csv", "minmax.csv", "template-49-50.csv", "lockfile.zip"),
    ],
)
def test_these_are_the_day(case, name):
    reading = read_report(case(name))
    assert (is_the_day(reading), errors(reading.findings)) == (True, set())


@pytest.mark.parametrize("name", ["ending-time.csv", "wide-ending.csv"])
def test_ends_are_doubted_until_they_are_named(case, name):
    assert {"time_assumed", "ambiguous_start_time"} & set(codes(read_report(case(name)).findings))
    as_ends = read_report(case(name), choices=Choices(times=Marks.END))
    assert (is_the_day(as_ends), as_ends.findings) == (True, [])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("efa-range.csv", span(16, 47, 48) + span(17, 1, 46)),
        ("efa-title-summer.csv", span(6, 47, 48) + span(7, 1, 46)),
        ("utc-title.csv", span(7, 3, 48) + span(8, 1, 2)),
        ("utc-calendar-day.csv", span(7, 3, 48) + span(8, 1, 2)),
        ("cet-title.csv", span(15, 47, 48) + span(16, 1, 46)),
        ("index-unnamed.csv", span(27, 1, 50)),
        ("nested-row.xml", span(7, 10, 11)),
        ("active-flag.csv", span(7, 1, 8) + span(7, 10, 48)),
    ],
)
def test_each_row_is_in_its_period(case, name, expected):
    reading = read_report(case(name))
    assert (sorted(periods(reading)), errors(reading.findings)) == (expected, set())


@pytest.mark.parametrize(
    ("name", "options", "code"),
    [
        ("hourly-start-end.csv", {}, "not_a_half_hour"),
        ("title-date-weekday.csv", {"settlement_date": date(2024, 5, 8)}, "no_rows_for_date"),
        ("heading-n2ex-price.csv", {}, "no_rows_for_provider"),
        ("unit-footnote.csv", {}, "wrong_unit"),
        ("second-list.json", {}, "second_list"),
        ("xml2003.xml", {}, "wrong_file_type"),
        ("own-headings.csv", {}, "no_header"),
    ],
)
def test_these_are_refused_for_their_cause(case, name, options, code):
    assert errors(read_report(case(name), provider="APXMIDP", **options).findings) == {code}


@pytest.mark.parametrize(
    ("name", "status", "code"),
    [
        ("bal-title-date.csv", 400, "wrong_date"),
        ("bal-typo-with-comment.csv", 400, "bad_item"),
        ("bal-tlm-98.csv", 200, "implausible_tlm"),
    ],
)
def test_balancing_data_keeps_the_same_rules(starter, case, name, status, code):
    file = SimpleUploadedFile(name, case(name))
    response = api("saa").put("/api/v1/balancing/2024-05-07/", {"file": file}, "multipart")
    assert response.status_code == status
    assert code in codes(response.json()["findings"])


@pytest.mark.parametrize(
    "name", ["state-cancelled.csv", "split-date-time.csv", "end-2400.csv", "pandas.json"]
)
def test_these_are_one_trade(case, name):
    trades = read_trades(case(f"trades-{name}")).trades
    assert [each.price for each in trades if not each.reversed] == [Decimal("62.5")]
