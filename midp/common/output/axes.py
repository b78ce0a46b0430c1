"""A chart's axes. Places are percentages, so any width is filled while text keeps its size."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import NamedTuple

from midp.common.dates import start_times
from settlement import calendar

_TICKS = 5  # As many as fit on a phone.
_OUTLIER_DISTANCE = 3  # Times the spread of the other values.


class Tick(NamedTuple):
    at: str
    label: str


class Scale:
    """An axis that spans some values and ends on round numbers. Others are held at its ends."""

    def __init__(self, values: Sequence[Decimal]) -> None:
        low, high = min(values), max(values)
        rough = (high - low or abs(high) or Decimal(1)) / _TICKS
        if all(value == value.to_integral_value() for value in values):
            rough = max(rough, Decimal(1))
        steps = (Decimal(size).scaleb(rough.adjusted()) for size in (1, 2, 5, 10))
        self.step = next(step for step in steps if step >= rough)
        self.first = int((low / self.step).to_integral_value(ROUND_FLOOR))
        self.last = max(int((high / self.step).to_integral_value(ROUND_CEILING)), self.first + 1)

    def __call__(self, value: Decimal) -> str:
        """How far down the chart a value lies."""
        steps = self.last - self.first
        return percent(min(max(self.last - value / self.step, Decimal(0)), Decimal(steps)), steps)

    def across(self, value: Decimal) -> str:
        return str(100 - Decimal(self(value)))

    def holds(self, value: Decimal) -> bool:
        return self.first <= value / self.step <= self.last

    def ticks(self, *, across: bool = False) -> list[Tick]:
        values = (self.step * n for n in range(self.first, self.last + 1))
        return [Tick((self.across if across else self)(value), f"{value:,f}") for value in values]


def without_outliers(values: Iterable[Decimal]) -> list[Decimal]:
    """Less any of the highest or lowest hundredth that would flatten the rest."""
    ranked = sorted(values)
    if len(ranked) < 10:
        return ranked
    ends = -(-len(ranked) // 100)
    low, high = ranked[ends], ranked[-1 - ends]
    reach = _OUTLIER_DISTANCE * (high - low)
    return [value for value in ranked if not reach or low - reach <= value <= high + reach]


class Timeline(list[str]):
    """A label for each place, and the round times at which some places start."""

    def __init__(self, labels: Iterable[str], marks: dict[int, str]) -> None:
        super().__init__(labels)
        self.marks = marks


def by_period(slots: Sequence[tuple[date, int]]) -> Timeline:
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
    return by_period([(day, period) for period in calendar.periods(day)])


def by_day(days: Sequence[date]) -> Timeline:
    chosen = _days_to_mark(days)
    marks = {at: chosen[day] for at, day in enumerate(days) if day in chosen}
    return Timeline((f"{_day_and_month(day)} {day.year}" for day in days), marks)


def _days_to_mark(days: Sequence[date]) -> dict[date, str]:
    """Days, Mondays, months or years: the finest of which there are few enough."""
    if len(days) <= 2 * _TICKS:
        return {day: _day_and_month(day) for day in days[:: 1 + (len(days) > _TICKS)]}
    mondays = [day for day in days if day.weekday() == 0]
    if len(mondays) <= 2 * _TICKS:
        return {day: _day_and_month(day) for day in mondays[:: 1 + (len(mondays) > _TICKS)]}
    for months in (1, 2, 3, 6, 12, 24, 60, 240):
        firsts = [d for d in days if d.day == 1 and (12 * d.year + d.month - 1) % months == 0]
        if len(firsts) <= _TICKS:
            break
    january = "%Y" if months >= 12 else "%b %Y"
    return {day: format(day, january if day.month == 1 else "%b") for day in firsts}


def x_ticks(labels: Sequence[str]) -> list[Tick]:
    if isinstance(labels, Timeline):
        return [Tick(percent(at, len(labels)), label) for at, label in labels.marks.items()]
    most = max(2, 32 // (max(map(len, labels)) + 2))
    every = -(-len(labels) // most)
    return [Tick(centre(at, len(labels)), labels[at]) for at in range(0, len(labels), every)]


def centre(index: int, count: int) -> str:
    return percent(2 * index + 1, 2 * count)


def percent(part: Decimal | int, whole: int) -> str:
    return f"{Decimal(100) * part / whole:.2f}"


def _day_and_month(day: date) -> str:
    return f"{day.day} {day:%b}"
