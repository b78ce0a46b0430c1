from datetime import date
from decimal import Decimal

import pytest

from midp.common.output.axes import by_day, of_day
from midp.common.output.charts import Series, bar_chart, line_chart
from settlement.calendar import days


def test_a_value_between_two_gaps_is_a_dot():
    (mark,) = line_chart("T", "abcde", [Series("S", [0, 10, None, 5, None])], unit="").marks
    assert (mark.path, mark.dots) == ("M10.00 100.00L30.00 0.00", "M70.00 50.00h0")


def test_bars_stack_away_from_zero_on_a_round_axis():
    series = [Series("A", [Decimal("1.5"), -2]), Series("B", [Decimal("0.5"), None])]
    chart = bar_chart("T", "ab", series, unit="")
    assert [tick.label for tick in chart.y_ticks] == ["-2", "-1", "0", "1", "2"]
    assert chart.marks[1].path == "M5.00 12.50V0.00H45.00V12.50z"


def labels(axis):
    chart = line_chart("T", axis, [Series("S", [1] * len(axis))], unit="")
    return [tick.label for tick in chart.x_ticks]


def test_a_year_is_marked_by_quarters():
    axis = by_day(days(date(2024, 1, 1), date(2024, 12, 31)))
    assert labels(axis) == ["Jan 2024", "Apr", "Jul", "Oct"]


def test_a_few_weeks_are_marked_by_mondays():
    axis = by_day(days(date(2024, 5, 1), date(2024, 5, 21)))
    assert labels(axis) == ["6 May", "13 May", "20 May"]


def test_several_years_are_marked_by_years():
    assert labels(by_day(days(date(2021, 3, 1), date(2024, 5, 1)))) == ["2022", "2023", "2024"]


def test_a_day_is_marked_every_six_hours_by_the_clock():
    # Six o'clock starts period 15 on the day that repeats an hour.
    assert of_day(date(2024, 10, 27)).marks == {0: "00:00", 14: "06:00", 26: "12:00", 38: "18:00"}


@pytest.mark.parametrize("draw", [line_chart, bar_chart])
def test_an_outlier_is_named_and_does_not_flatten_the_rest(draw):
    values = [*range(50, 97), 9999]
    chart = draw("T", of_day(date(2024, 5, 1)), [Series("S", values)], unit="£/MWh")
    assert chart.y_ticks[-1].label == "100"
    assert "9,999.00 £/MWh at 23:30" in chart.note
    assert chart.readings[-1] == ("100.00", "23:30: S 9,999.00")
