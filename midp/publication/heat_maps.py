"""Heat maps of a provider's year, with days across and periods down."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from itertools import groupby, pairwise

from midp.common.output.axes import Tick, by_day, centre, percent, x_ticks
from midp.common.output.charts import Chart, Mark, Tooltip
from midp.common.output.quantities import MWH, PER_MWH, in_unit
from midp.common.output.tables import TableRow
from settlement import calendar
from settlement.market_index import Status

_SHADES = 5
_PERIODS = 50  # Of the longest day.
_ZEROS = {
    Status.SUBMITTED_ZERO.value: "Sent as zero",
    Status.BELOW_THRESHOLD.value: "Below threshold",
    Status.DEEMED_ZERO.value: "Deemed zero",
}


def heat_maps(rows: Iterable[TableRow]) -> list[Chart]:
    """Return maps of the price, the volume and the zeroed periods.

    `rows` are one provider's, in order of time. The maps span the days that they cover.
    """
    grouped: defaultdict[date, list[TableRow]] = defaultdict(list)
    for row in rows:
        grouped[row["settlement_date"]].append(row)
    by_date = (
        {day: grouped[day] for day in calendar.days(min(grouped), max(grouped))} if grouped else {}
    )
    return [
        _value_map("Market Index Price", PER_MWH, "price", by_date),
        _value_map("Market Index Volume", MWH, "volume", by_date),
        _zeroed_map(by_date),
    ]


def _value_map(title: str, unit: str, key: str, days: Mapping[date, list[TableRow]]) -> Chart:
    """Return a map of one column of the rows, leaving out the periods with no volume.

    Each shade holds about a fifth of the values, so that a spike cannot wash out the rest.
    """
    values: list[dict[int, Decimal]] = [
        {row["settlement_period"]: row[key] for row in rows if row["volume"]}
        for rows in days.values()
    ]
    if not (ranked := sorted(value for day in values for value in day.values())):
        return Chart(title, unit, "heat")
    cuts = sorted({ranked[len(ranked) * n // _SHADES] for n in range(1, _SHADES)})

    def span(low: Decimal, high: Decimal) -> str:
        return f"{in_unit(low, unit)} to {in_unit(high, unit)}"

    names = [span(*ends) for ends in pairwise([ranked[0], *cuts, ranked[-1]])]
    shades = [{period: bisect_right(cuts, v) for period, v in day.items()} for day in values]
    tooltips = [span(min(day.values()), max(day.values())) if day else "none" for day in values]
    return _draw(title, unit, "heat graded", list(days), names, shades, tooltips)


def _zeroed_map(days: Mapping[date, list[TableRow]]) -> Chart:
    """Return a map of the periods that count as zero, with a shade for each cause."""
    causes, names = list(_ZEROS), list(_ZEROS.values())
    shades = [
        {
            row["settlement_period"]: causes.index(row["status"].value)
            for row in rows
            if row["status"].value in causes
        }
        for rows in days.values()
    ]
    tooltips = [
        ", ".join(f"{names[shade]} {n}" for shade, n in Counter(day.values()).items()) or "none"
        for day in shades
    ]
    return _draw("Zeroed periods", "by cause", "heat", list(days), names, shades, tooltips)


def _draw(
    title: str,
    unit: str,
    kind: str,
    days: list[date],
    names: list[str],
    shades: list[dict[int, int]],
    tooltips: list[str],
) -> Chart:
    """Return a heat map, with one SVG path for each shade.

    `names` has the legend's name for each shade. For each day, `shades` has its periods' shades and
    `tooltips` its text.
    """
    if not days:
        return Chart(title, unit, kind)
    paths: list[list[str]] = [[] for _ in names]
    for across, day in enumerate(shades):
        for shade, run in groupby(range(1, _PERIODS + 1), day.get):
            if shade is not None:
                periods = list(run)
                # A rectangle one day wide, over consecutive periods of one shade.
                paths[shade].append(f"M{across} {periods[0] - 1}h1v{len(periods)}h-1z")
    labels = by_day(days)
    return Chart(
        f"{title}, by day and period",
        unit,
        kind,
        x_ticks(labels),
        [Tick(centre(period - 1, _PERIODS), f"Period {period}") for period in (1, 13, 25, 37, 48)],
        [Mark(name, shade, "".join(paths[shade])) for shade, name in enumerate(names)],
        [
            Tooltip(percent(n + 1, len(days)), f"{labels[n]}: {text}")
            for n, text in enumerate(tooltips)
        ],
        box=(len(days), _PERIODS),
    )
