"""Slips that only show beside something else: a value replaced, recent days, another provider."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise

from midp.common.findings import Finding
from midp.submissions.intake import slips
from midp.submissions.intake.slips import PRICE, SLIPS, SMALLEST_PRICE, VOLUME, median, warning
from midp.submissions.layouts.rows import ReportRow
from settlement.decimals import PRICE_PLACES, ZERO, price_text, rounded
from settlement.market_index import MarketIndex

Day = Mapping[int, MarketIndex]  # The periods in which something traded.

_FEWEST_PERIODS = 8
_HALF_A_DAY = 24
_AN_HOUR = 2
_ALIKE, _CLEARLY = Decimal("0.6"), Decimal("0.5")  # A likeness runs from -2 to 2.
_WHOLE_DAY_SLIPS = (
    (Decimal("0.01"), "Is the day in pence?"),
    (Decimal("0.1"), "Is the decimal point misplaced all day?"),
    (Decimal(10), "Is the day in pence per kWh?"),
    (Decimal(1000), "Is the day in pounds per kWh?"),
)


def against_value(row: ReportRow, other: MarketIndex, named: str) -> Iterator[Finding]:
    """One period beside the value that it replaces, or another provider's."""
    if abs(other.price) >= SMALLEST_PRICE and row.volume >= slips.THIN_VOLUME:
        for slip in SLIPS:
            meant = rounded(row.price * slip.factor, PRICE_PLACES)
            if abs(meant - other.price) * 5 < abs(other.price):
                yield warning(PRICE, row, f"is {slip.words} {named}; {price_text(meant)}?", meant)


def against_days(
    day: Sequence[ReportRow], references: Sequence[Day], named: str
) -> Iterator[Finding]:
    """A whole day in another unit, or an hour out. The finding is placed on its first period."""
    usual = [value for reference in references for value in reference.values()]
    if len(day) < _FEWEST_PERIODS or len(usual) < _FEWEST_PERIODS:
        return
    price, prices = median(sorted(v.price for v in usual)), sorted(row.price for row in day)
    for factor, question in _WHOLE_DAY_SLIPS if price >= SMALLEST_PRICE else ():
        meant = [each * factor for each in prices]
        # A truly cheap or dear day overlaps the usual ones somewhere, or goes below zero.
        apart = (
            prices[len(prices) // 4] > 4 * price
            if factor < 1
            else 0 < 4 * prices[0] <= 4 * prices[-1] < price
        )
        if apart and price < median(meant) * 3 and median(meant) < price * 3:
            why = f"and the rest of that day lie far from {named}, about {price_text(price)}."
            yield warning(
                PRICE, day[0], f"{why} {question}", rounded(day[0].price * factor, PRICE_PLACES)
            )
            break
    volume, own = median(sorted(v.volume for v in usual)), median(sorted(row.volume for row in day))
    if own > max(200 * volume, slips.LARGE_VOLUME) or own * 200 < volume:
        unit = "kWh" if own > volume else "GWh"
        why = f"and the rest of that day lie far from {named}, about {volume:,.0f}."
        yield warning(VOLUME, day[0], f"{why} Is the day in {unit}?")
    if shift := _hour_shift({row.settlement_period: row for row in day}, references):
        why = f"and the rest of that day follow {named} an hour {'late' if shift > 0 else 'early'}."
        yield warning(PRICE, day[0], f"{why} Are the periods counted from midnight UTC?")


def _hour_shift(day: Mapping[int, ReportRow], references: Sequence[Day]) -> int:
    """By how many periods the day's rises and falls lag the usual ones, if clearly by an hour."""
    scores = dict.fromkeys((0, _AN_HOUR, -_AN_HOUR), ZERO)
    for figure in ("price", "volume"):
        own, shape = _steps(day, figure), dict.fromkeys(day, ZERO)
        for reference in references:
            for period, step in _steps(reference, figure).items():
                shape[period] = shape.get(period, ZERO) + step
        if min(len(own), sum(map(bool, shape.values()))) >= _HALF_A_DAY:
            for shift in scores:
                scores[shift] += _likeness(
                    [(v, shape.get(p - shift, ZERO)) for p, v in own.items()]
                )
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] - scores[0] > _CLEARLY and scores[best] > _ALIKE else 0


def _steps(day: Mapping[int, ReportRow] | Day, figure: str) -> dict[int, Decimal]:
    return {
        two: getattr(day[two], figure) - getattr(day[one], figure)
        for one, two in pairwise(sorted(day))
        if two == one + 1
    }


def _likeness(pairs: list[tuple[Decimal, Decimal]]) -> Decimal:
    """The cosine of two series: 1 if they move alike, 0 if they are unrelated."""
    size = sum((a * a for a, _ in pairs), ZERO) * sum((b * b for _, b in pairs), ZERO)
    return sum((a * b for a, b in pairs), ZERO) / size.sqrt() if size else ZERO
