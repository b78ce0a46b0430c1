from datetime import date, datetime

import pytest

from settlement import calendar

day = date.fromisoformat
instant = datetime.fromisoformat


@pytest.mark.parametrize(
    ("text", "count", "start"),
    [
        ("2024-01-16", 48, "2024-01-16T00:00Z"),
        ("2024-03-31", 46, "2024-03-31T00:00Z"),
        ("2024-05-07", 48, "2024-05-06T23:00Z"),
        ("2023-10-29", 50, "2023-10-28T23:00Z"),
    ],
)
def test_periods_run_unbroken_from_one_local_midnight_to_the_next(text, count, start):
    today, edge = day(text), instant(start)
    assert calendar.period_count(today) == count
    for period in calendar.periods(today):
        assert calendar.period_start(today, period) == edge
        assert calendar.period_at(edge) == (today, period)
        edge = calendar.period_end(today, period)
    assert calendar.period_at(edge) == (today + calendar.DAY, 1)


def test_a_period_that_the_day_lacks_has_no_start():
    with pytest.raises(ValueError, match="1 to 46"):
        calendar.period_start(day("2024-03-31"), 47)


def test_gate_closure_is_an_elapsed_hour_earlier_even_across_a_clock_change():
    assert calendar.gate_closure(day("2023-10-29"), 5) == instant("2023-10-29T00:00Z")


def test_a_naive_instant_has_no_settlement_day():
    with pytest.raises(ValueError, match="time zone"):
        calendar.settlement_day(instant("2024-05-07T00:00"))


def test_the_report_for_maundy_thursday_is_due_after_easter():
    assert calendar.daily_report_deadline(day("2024-03-28")) == instant("2024-04-02T23:00Z")


@pytest.mark.parametrize("text", ["2022-09-19", "2021-12-28", "2024-08-26", "2024-05-04"])
def test_weekends_and_english_bank_holidays_are_not_business_days(text):
    assert not calendar.is_business_day(day(text))


def test_a_scottish_bank_holiday_is_a_business_day():
    assert calendar.is_business_day(day("2024-08-05"))


def test_counting_business_days_skips_extra_holidays_in_both_directions():
    extra = {day("2024-05-08")}
    assert calendar.add_business_days(day("2024-05-03"), 2, extra) == day("2024-05-09")
    assert calendar.add_business_days(day("2024-05-09"), -2, extra) == day("2024-05-03")
