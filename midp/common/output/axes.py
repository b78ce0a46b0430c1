"""The axes of charts.

Positions are percentages, so that a chart fills any width while its text keeps its size.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from math import ceil
from typing import NamedTuple

from midp.common.dates import start_times
from settlement import calendar

_TICKS = 5  # As many as fit on a phone.
_OUTLIER_DISTANCE = 3  # In multiples of the spread of the other values.


class Tick(NamedTuple):
    """A label on an axis, `at` a percentage of the way along it."""

    at: str
    label: str


class Scale:
    """A numeric axis that covers the given values and ends on round numbers.

    It runs from `first * step` to `last * step`. A value beyond that is placed at the nearer end.
    """

    def __init__(self, values: Sequence[Decimal]) -> None:
        low, high = min(values), max(values)
        spread = high - low
        if not spread:  # All the values are the same.
            spread = abs(high) or Decimal(1)
        rough = spread / _TICKS
        if all(value == value.to_integral_value() for value in values):
            rough = max(rough, Decimal(1))
        steps = (Decimal(size).scaleb(rough.adjusted()) for size in (1, 2, 5, 10))
        self.step = next(step for step in steps if step >= rough)
        self.first = int((low / self.step).to_integral_value(ROUND_FLOOR))
        self.last = max(int((high / self.step).to_integral_value(ROUND_CEILING)), self.first + 1)

    def __call__(self, value: Decimal) -> str:
        """Return how far down from the top a value lies on a vertical axis, as a percentage."""
        steps = self.last - self.first
        from_top = self.last - value / self.step
        return percent(min(max(from_top, Decimal(0)), Decimal(steps)), steps)

    def across(self, value: Decimal) -> str:
        """Return how far from the left a value lies on a horizontal axis, as a percentage."""
        return str(100 - Decimal(self(value)))

    def holds(self, value: Decimal) -> bool:
        """Say whether a value lies between the ends of the axis."""
        return self.first <= value / self.step <= self.last

    def ticks(self, *, across: bool = False) -> list[Tick]:
        """Return a tick for each step of a vertical axis, or with `across` a horizontal one."""
        position = self.across if across else self
        values = (self.step * n for n in range(self.first, self.last + 1))
        return [Tick(position(value), f"{value:,f}") for value in values]


def without_outliers(values: Iterable[Decimal]) -> list[Decimal]:
    """Sort values, dropping any so extreme that they would flatten the rest of a chart.

    At most 1% (rounded up) is dropped from each end. Fewer than ten values are all kept.
    """
    ranked = sorted(values)
    if len(ranked) < 10:
        return ranked
    ends = ceil(len(ranked) / 100)
    low, high = ranked[ends], ranked[-1 - ends]
    reach = _OUTLIER_DISTANCE * (high - low)
    return [value for value in ranked if not reach or low - reach <= value <= high + reach]


class Timeline(list[str]):
    """The labels of a time axis, one for each point.

    `marks` has the text of each tick, by the index of the point at whose start it is drawn.
    """

    def __init__(self, labels: Iterable[str], marks: dict[int, str]) -> None:
        super().__init__(labels)
        self.marks = marks


def by_period(slots: Sequence[tuple[date, int]]) -> Timeline:
    """Return a time axis for (day, period) pairs, marked by hours if they are all of one day."""
    times = {day: start_times(day) for day in dict.fromkeys(day for day, _ in slots)}
    clock = [times[day][period - 1] for day, period in slots]
    if len(times) == 1:
        hours = ("00:00", "06:00", "12:00", "18:00")
        return Timeline(clock, {at: t[:5] for at, t in enumerate(clock) if t.startswith(hours)})
    days = _days_to_mark(list(times))
    return Timeline(
        (f"{_day_and_month(day)}, {time}" for (day, _), time in zip(slots, clock, strict=True)),
        {at: days[day] for at, (day, period) in enumerate(slots) if period == 1 and day in days},
    )


def of_day(day: date) -> Timeline:
    """Return a time axis for all the periods of a Settlement Day."""
    return by_period([(day, period) for period in calendar.periods(day)])


def by_day(days: Sequence[date]) -> Timeline:
    """Return a time axis with a point for each day."""
    chosen = _days_to_mark(days)
    marks = {at: chosen[day] for at, day in enumerate(days) if day in chosen}
    return Timeline((f"{_day_and_month(day)} {day.year}" for day in days), marks)


def _days_to_mark(days: Sequence[date]) -> dict[date, str]:
    """Choose and label the days that get a tick.

    They are days, Mondays, or the starts of months or years: the finest of which there are few
    enough.
    """
    if len(days) <= 2 * _TICKS:
        return _label_all_or_alternate(days)
    mondays = [day for day in days if day.weekday() == 0]
    if len(mondays) <= 2 * _TICKS:
        return _label_all_or_alternate(mondays)
    for months in (1, 2, 3, 6, 12, 24, 60, 240):
        firsts = [d for d in days if d.day == 1 and (12 * d.year + d.month - 1) % months == 0]
        if len(firsts) <= _TICKS:
            break
    january = "%Y" if months >= 12 else "%b %Y"
    return {day: format(day, january if day.month == 1 else "%b") for day in firsts}


def _label_all_or_alternate(days: Sequence[date]) -> dict[date, str]:
    step = 2 if len(days) > _TICKS else 1
    return {day: _day_and_month(day) for day in days[::step]}


def x_ticks(labels: Sequence[str]) -> list[Tick]:
    """Return the ticks of a horizontal axis: a Timeline's marks, or as many labels as fit."""
    if isinstance(labels, Timeline):
        return [Tick(percent(at, len(labels)), label) for at, label in labels.marks.items()]
    most = max(2, 32 // (max(map(len, labels)) + 2))
    every = ceil(len(labels) / most)
    return [Tick(centre(at, len(labels)), labels[at]) for at in range(0, len(labels), every)]


def centre(index: int, count: int) -> str:
    """Return the middle of one of `count` equal slots, as a percentage of the axis."""
    return percent(2 * index + 1, 2 * count)


def percent(part: Decimal | int, whole: int) -> str:
    """Write `part` as a percentage of `whole`, to two places."""
    return f"{Decimal(100) * part / whole:.2f}"


def _day_and_month(day: date) -> str:
    return f"{day.day} {day:%b}"
