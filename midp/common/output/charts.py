"""Line and bar charts, which templates/parts/chart.html draws as inline SVG.

They are laid out on the server because a chart must show without a script, and the pages allow no
inline style.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from midp.common.output.axes import Scale, Tick, centre, percent, without_outliers, x_ticks
from midp.common.output.quantities import in_unit

Value = Decimal | Fraction | int | None

COLOURS = 6  # The stylesheet has series-0 to series-5.


class Series(NamedTuple):
    """A named value for each label of a chart. None is a gap, and is never drawn as zero."""

    name: str
    values: Sequence[Value]


class Mark(NamedTuple):
    """One series as it is drawn: an SVG path for its lines or bars, and one for its lone points."""

    name: str
    colour: int
    path: str
    dots: str = ""


class Guide(NamedTuple):
    """A labelled reference line.

    If `kind` is "x" it is vertical. If "left" or "right" it is horizontal, with its label on that
    side.
    """

    kind: str
    at: str
    label: str


class Tooltip(NamedTuple):
    """Text shown on hover and focus, from the previous tooltip's end to `until` per cent across."""

    until: str
    text: str


@dataclass(frozen=True)
class Chart:
    """All that the template needs to draw a chart. One with no `marks` has nothing to show."""

    title: str
    unit: str
    kind: str
    x_ticks: list[Tick] = field(default_factory=list)
    y_ticks: list[Tick] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    readings: list[Tooltip] = field(default_factory=list)
    note: str = ""
    guides: list[Guide] = field(default_factory=list)
    box: tuple[int, int] = (100, 100)  # The width and height in which the marks are drawn.


def line_chart(title: str, labels: Sequence[str], series: Sequence[Series], *, unit: str) -> Chart:
    """Lay out a line for each series. A value with no neighbour is drawn as a dot."""
    rows = [[_decimal(value) for value in each.values] for each in series]
    if not (known := [value for row in rows for value in row if value is not None]):
        return Chart(title, unit, "line")
    scale = Scale(without_outliers(known))
    marks = []
    for colour, (each, row) in enumerate(zip(series, rows, strict=True)):
        segments = _segments(row, scale)
        lines = "".join("M" + "L".join(points) for points in segments if len(points) > 1)
        dots = "".join(f"M{points[0]}h0" for points in segments if len(points) == 1)
        marks.append(Mark(each.name, colour % COLOURS, lines, dots))
    note = off_scale(scale, [pair for row in rows for pair in zip(labels, row, strict=True)], unit)
    readings = _tooltips(labels, series, unit)
    return Chart(title, unit, "line", x_ticks(labels), scale.ticks(), marks, readings, note)


def bar_chart(title: str, labels: Sequence[str], series: Sequence[Series], *, unit: str) -> Chart:
    """Lay out a bar for each label. Several series are stacked, up or down from zero."""
    ends: dict[tuple[int, bool], Decimal] = {}  # By label's index, and whether it is above zero.
    spans: list[list[tuple[int, Decimal, Decimal]]] = []  # For each series: index, start and end.
    for each in series:
        spans.append([])
        for index, given in enumerate(each.values):
            if value := _decimal(given):
                start = ends.get((index, value > 0), Decimal(0))
                ends[index, value > 0] = start + value
                spans[-1].append((index, start, start + value))
    if not ends:
        return Chart(title, unit, "bar")
    scale = Scale([Decimal(0), *without_outliers(ends.values())])

    def bar(index: int, start: Decimal, end: Decimal) -> str:
        left, right = (percent(10 * index + edge, 10 * len(labels)) for edge in (1, 9))
        return f"M{left} {scale(start)}V{scale(end)}H{right}V{scale(start)}z"

    marks = [
        Mark(each.name, colour % COLOURS, "".join(bar(*span) for span in own))
        for colour, (each, own) in enumerate(zip(series, spans, strict=True))
    ]
    note = off_scale(scale, [(labels[index], end) for (index, _), end in ends.items()], unit)
    readings = _tooltips(labels, series, unit)
    return Chart(title, unit, "bar", x_ticks(labels), scale.ticks(), marks, readings, note)


def off_scale(scale: Scale, values: Sequence[tuple[str, Decimal | None]], unit: str) -> str:
    """Return a note that names the largest of the labelled values beyond the scale, or ""."""
    beyond = [(label, value) for label, value in values if value and not scale.holds(value)]
    if not beyond:
        return ""
    label, value = max(beyond, key=lambda pair: abs(pair[1]))
    more = f", and {len(beyond) - 1} more" if len(beyond) > 1 else ""
    return f"Off the scale, and drawn at its edge: {in_unit(value, unit)} {unit} at {label}{more}."


def _tooltips(labels: Sequence[str], series: Sequence[Series], unit: str) -> list[Tooltip]:
    readings = []
    for index, label in enumerate(labels):
        values = ((each.name, _decimal(each.values[index])) for each in series)
        text = ", ".join(f"{name} {in_unit(v, unit)}" for name, v in values if v is not None)
        readings.append(Tooltip(percent(index + 1, len(labels)), f"{label}: {text or 'none'}"))
    return readings


def _segments(row: Sequence[Decimal | None], scale: Scale) -> list[list[str]]:
    """Split a series at its gaps, and return the SVG points of each unbroken stretch."""
    segments: list[list[str]] = [[]]
    for index, value in enumerate(row):
        if value is None:
            segments.append([])
        else:
            segments[-1].append(f"{centre(index, len(row))} {scale(value)}")
    return [segment for segment in segments if segment]


def _decimal(value: Value) -> Decimal | None:
    if isinstance(value, Fraction):
        return Decimal(value.numerator) / value.denominator
    return None if value is None else Decimal(value)
