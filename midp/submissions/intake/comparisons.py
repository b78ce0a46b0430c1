"""Find slips by comparing with the value replaced, recent days or another provider's data."""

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
# A shift's score adds the likeness of prices to that of volumes, so it runs from -2 to 2.
_ALIKE = Decimal("0.6")  # The best shift must score more than this...
_CLEARLY = Decimal("0.5")  # ...and beat no shift by more than this.
# The factor that would undo each slip, and what to ask the sender.
_WHOLE_DAY_SLIPS = (
    (Decimal("0.01"), "Is the day in pence?"),
    (Decimal("0.1"), "Is the decimal point misplaced all day?"),
    (Decimal(10), "Is the day in pence per kWh?"),
    (Decimal(1000), "Is the day in pounds per kWh?"),
)


def against_value(row: ReportRow, other: MarketIndex, named: str) -> Iterator[Finding]:
    """Warn if a price looks like a slip for another value of the same period.

    `other` is the value that it replaces, or another provider's. `named` is what the message calls
    it.
    """
    if abs(other.price) >= SMALLEST_PRICE and row.volume >= slips.THIN_VOLUME:
        for slip in SLIPS:
            meant = rounded(row.price * slip.factor, PRICE_PLACES)
            if abs(meant - other.price) * 5 < abs(other.price):
                yield warning(PRICE, row, f"is {slip.words} {named}; {price_text(meant)}?", meant)


def against_days(
    day: Sequence[ReportRow], references: Sequence[Day], named: str
) -> Iterator[Finding]:
    """Warn if a whole day seems to be in another unit than the reference days, or an hour out.

    `named` is what the message calls the references. Findings are placed on the day's first row.
    """
    usual = [value for reference in references for value in reference.values()]
    if len(day) < _FEWEST_PERIODS or len(usual) < _FEWEST_PERIODS:
        return
    yield from _prices_in_another_unit(day, median(sorted(v.price for v in usual)), named)
    yield from _volumes_in_another_unit(day, median(sorted(v.volume for v in usual)), named)
    if shift := _hour_shift({row.settlement_period: row for row in day}, references):
        why = f"and the rest of that day follow {named} an hour {'late' if shift > 0 else 'early'}."
        yield warning(PRICE, day[0], f"{why} Are the periods counted from midnight UTC?")


def _prices_in_another_unit(
    day: Sequence[ReportRow], usual: Decimal, named: str
) -> Iterator[Finding]:
    """Warn once if the day's prices lie far from the usual one, and one factor brings them back."""
    if usual < SMALLEST_PRICE:
        return
    prices = sorted(row.price for row in day)
    # A truly cheap or dear day overlaps the usual ones somewhere, or goes below zero.
    is_far_above = prices[len(prices) // 4] > 4 * usual
    is_far_below = 0 < 4 * prices[0] <= 4 * prices[-1] < usual
    for factor, question in _WHOLE_DAY_SLIPS:
        is_far = is_far_above if factor < 1 else is_far_below
        mended = median(prices) * factor
        if is_far and usual < mended * 3 and mended < usual * 3:
            why = f"and the rest of that day lie far from {named}, about {price_text(usual)}."
            meant = rounded(day[0].price * factor, PRICE_PLACES)
            yield warning(PRICE, day[0], f"{why} {question}", meant)
            return


def _volumes_in_another_unit(
    day: Sequence[ReportRow], usual: Decimal, named: str
) -> Iterator[Finding]:
    """Warn if the day's median volume is so far from the usual one as to suggest kWh or GWh."""
    own = median(sorted(row.volume for row in day))
    if own > max(200 * usual, slips.LARGE_VOLUME) or own * 200 < usual:
        unit = "kWh" if own > usual else "GWh"
        why = f"and the rest of that day lie far from {named}, about {usual:,.0f}."
        yield warning(VOLUME, day[0], f"{why} Is the day in {unit}?")


def _hour_shift(day: Mapping[int, ReportRow], references: Sequence[Day]) -> int:
    """Return 2 if the day's rises and falls clearly lag the usual ones by an hour.

    Return -2 if they clearly lead by an hour, and otherwise 0.
    """
    scores = dict.fromkeys((0, _AN_HOUR, -_AN_HOUR), ZERO)
    for figure in ("price", "volume"):
        own, shape = _steps(day, figure), dict.fromkeys(day, ZERO)
        for reference in references:
            for period, step in _steps(reference, figure).items():
                shape[period] = shape.get(period, ZERO) + step
        usual_moves = sum(1 for step in shape.values() if step)
        if min(len(own), usual_moves) >= _HALF_A_DAY:
            for shift in scores:
                scores[shift] += _likeness(
                    [(v, shape.get(p - shift, ZERO)) for p, v in own.items()]
                )
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] - scores[0] > _CLEARLY and scores[best] > _ALIKE else 0


def _steps(day: Mapping[int, ReportRow] | Day, figure: str) -> dict[int, Decimal]:
    """Return the change in "price" or "volume" from the period before, where the day has both."""
    return {
        two: getattr(day[two], figure) - getattr(day[one], figure)
        for one, two in pairwise(sorted(day))
        if two == one + 1
    }


def _likeness(pairs: list[tuple[Decimal, Decimal]]) -> Decimal:
    """Return the cosine of two series: 1 if they move alike, and 0 if they are unrelated."""
    size = sum((a * a for a, _ in pairs), ZERO) * sum((b * b for _, b in pairs), ZERO)
    return sum((a * b for a, b in pairs), ZERO) / size.sqrt() if size else ZERO
