"""Charts for templates/parts/chart.html, which draws them as inline SVG.

The charting libraries need a script or inline styles, and the pages allow neither. Places are
percentages, so a chart fills any width while its text keeps its size.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

Value = Decimal | Fraction | int | None

COLOURS = 6  # The stylesheet has series-0 to series-5.
_TICKS = 5


class Series(NamedTuple):
    """One value for each label. None is a gap, and is never drawn as zero."""

    name: str
    values: Sequence[Value]


class Tick(NamedTuple):
    at: str
    label: str


class Mark(NamedTuple):
    name: str
    colour: int
    path: str
    dots: str = ""


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    kind: str
    x_ticks: list[Tick] = field(default_factory=list)
    y_ticks: list[Tick] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)


class Scale:
    """A vertical axis that spans some values and ends on round numbers."""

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
        return _percent(self.last - value / self.step, self.last - self.first)

    def ticks(self) -> list[Tick]:
        values = (self.step * n for n in range(self.first, self.last + 1))
        return [Tick(self(value), f"{value:,f}") for value in values]


def line_chart(title: str, labels: Sequence[str], series: Sequence[Series], *, unit: str) -> Chart:
    rows = [[_decimal(value) for value in each.values] for each in series]
    if not (known := [value for row in rows for value in row if value is not None]):
        return Chart(title, unit, "line")
    scale = Scale(known)
    marks = []
    for colour, (each, row) in enumerate(zip(series, rows, strict=True)):
        runs = list(_unbroken(row, scale))
        lines = "".join("M" + "L".join(run) for run in runs if len(run) > 1)
        dots = "".join(f"M{run[0]}h0" for run in runs if len(run) == 1)
        marks.append(Mark(each.name, colour % COLOURS, lines, dots))
    return Chart(title, unit, "line", _x_ticks(labels), scale.ticks(), marks)


def bar_chart(title: str, labels: Sequence[str], series: Sequence[Series], *, unit: str) -> Chart:
    """Several series are stacked, upwards from zero or downwards."""
    ends: dict[tuple[int, bool], Decimal] = {}
    spans: list[list[tuple[int, Decimal, Decimal]]] = []
    for each in series:
        spans.append([])
        for index, given in enumerate(each.values):
            if value := _decimal(given):
                start = ends.get((index, value > 0), Decimal(0))
                ends[index, value > 0] = start + value
                spans[-1].append((index, start, start + value))
    if not ends:
        return Chart(title, unit, "bar")
    scale = Scale([Decimal(0), *ends.values()])

    def bar(index: int, start: Decimal, end: Decimal) -> str:
        left, right = (_percent(10 * index + edge, 10 * len(labels)) for edge in (1, 9))
        return f"M{left} {scale(start)}V{scale(end)}H{right}V{scale(start)}z"

    marks = [
        Mark(each.name, colour % COLOURS, "".join(bar(*span) for span in own))
        for colour, (each, own) in enumerate(zip(series, spans, strict=True))
    ]
    return Chart(title, unit, "bar", _x_ticks(labels), scale.ticks(), marks)


def _unbroken(row: Sequence[Decimal | None], scale: Scale) -> Iterator[list[str]]:
    points = (
        None if value is None else f"{_centre(index, len(row))} {scale(value)}"
        for index, value in enumerate(row)
    )
    for drawn, run in groupby(points, bool):
        if drawn:
            yield list(filter(None, run))


def _x_ticks(labels: Sequence[str]) -> list[Tick]:
    """As many as fit on a phone, evenly spaced."""
    most = max(2, 32 // (max(map(len, labels)) + 2))
    every = -(-len(labels) // most)
    return [
        Tick(_centre(index, len(labels)), labels[index]) for index in range(0, len(labels), every)
    ]


def _centre(index: int, count: int) -> str:
    return _percent(2 * index + 1, 2 * count)


def _percent(part: Decimal | int, whole: int) -> str:
    return f"{Decimal(100) * part / whole:.2f}"


def _decimal(value: Value) -> Decimal | None:
    if isinstance(value, Fraction):
        return Decimal(value.numerator) / value.denominator
    return None if value is None else Decimal(value)
