from decimal import Decimal

from midp.common.output.charts import Series, bar_chart, line_chart


def test_a_value_between_two_gaps_is_a_dot():
    (mark,) = line_chart("T", "abcde", [Series("S", [0, 10, None, 5, None])], unit="").marks
    assert (mark.path, mark.dots) == ("M10.00 100.00L30.00 0.00", "M70.00 50.00h0")


def test_bars_stack_away_from_zero_on_a_round_axis():
    series = [Series("A", [Decimal("1.5"), -2]), Series("B", [Decimal("0.5"), None])]
    chart = bar_chart("T", "ab", series, unit="")
    assert [tick.label for tick in chart.y_ticks] == ["-2", "-1", "0", "1", "2"]
    assert chart.marks[1].path == "M5.00 12.50V0.00H45.00V12.50z"
