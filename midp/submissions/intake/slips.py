"""Find figures that are more likely a slip of the hand than the market, within their own day.

Real prices leap, so a leap alone proves little. What marks a slip is that undoing it puts the
figure back among its neighbours.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice, pairwise
from typing import NamedTuple

from midp.common.findings import Finding
from midp.reading import limits
from midp.submissions.layouts.rows import ReportRow
from settlement.decimals import PRICE_PLACES, VOLUME_PLACES, exact_text, price_text, rounded

PRICE, VOLUME = "implausible_price", "implausible_volume"

_FEWEST_PERIODS = 4  # Traded periods from which a day can be judged.
_LEAP = Decimal(14)  # £/MWh. Nothing nearer to its neighbours than this is doubted...
_STEPS = 3  # ...nor within this many of the day's usual steps.
_CLOSER = 4  # How many times nearer undoing a slip must bring it.
_EXTREME_TIMES = 15  # Times the day's third largest price: doubted with no slip to explain it.
_VOLUME_TIMES = 25  # Times the day's usual volume, above which one is doubted.
SMALLEST_PRICE = Decimal(14)  # £/MWh. Around zero, any price is a multiple of its neighbours.
THIN_VOLUME = Decimal(25)  # MWh. The price of less is erratic, and seldom counts.
LARGE_VOLUME = Decimal(10_000)  # MWh. Less is never doubted.


class Slip(NamedTuple):
    """A common way of mistyping a price: a misplaced decimal point, or the wrong sign."""

    factor: Decimal  # What undoes it.
    words: str  # How the wrong price relates to the right one, for a message.


SLIPS = (
    Slip(Decimal("0.1"), "ten times"),
    Slip(Decimal(10), "a tenth of"),
    Slip(Decimal(-1), "the negative of"),
    Slip(Decimal("0.01"), "a hundred times"),
    Slip(Decimal(100), "a hundredth of"),
    Slip(Decimal("0.001"), "a thousand times"),
)


def by_day(rows: Iterable[ReportRow]) -> dict[tuple[str, date], list[ReportRow]]:
    """Group the rows in which something traded by provider and day, in order of period.

    With no volume, a price is never used.
    """
    days: defaultdict[tuple[str, date], list[ReportRow]] = defaultdict(list)
    for row in rows:
        if row.volume:
            days[row.provider, row.settlement_date].append(row)
    return {key: sorted(day) for key, day in days.items()}


def slips(rows: Iterable[ReportRow]) -> list[Finding]:
    """Return warnings of likely slips in each day, stopping just past the limit on findings."""
    found = (finding for day in by_day(rows).values() for finding in in_day(day))
    return list(islice(found, limits.MAX_FINDINGS + 1))


def in_day(day: Sequence[ReportRow]) -> Iterator[Finding]:
    """Warn of prices and volumes that stand out from the rest of one day's traded periods."""
    if len(day) < _FEWEST_PERIODS:
        return
    prices, volumes = [row.price for row in day], sorted(row.volume for row in day)
    steps = [abs(two - one) for one, two in pairwise(prices)]
    leap = max(_LEAP, _STEPS * median(sorted(steps)))
    # A few slips in one day must not hide each other.
    usual_volume = volumes[len(volumes) * 3 // 4 - 1]
    # A price can lie far outside its neighbours only if it leaps from each of them.
    leaps = [True, *(step > leap for step in steps), True]
    for index, (from_before, from_after) in enumerate(pairwise(leaps)):
        if from_before and from_after and (finding := _price_slip(day, prices, index, leap)):
            yield finding
    if volumes[-1] > (limit := max(_VOLUME_TIMES * usual_volume, LARGE_VOLUME)):
        for row in day:
            if row.volume > limit:
                yield volume_warning(row, usual_volume, "the day's others")


def _price_slip(
    day: Sequence[ReportRow], prices: list[Decimal], index: int, leap: Decimal
) -> Finding | None:
    """Return a warning if the price at `index` looks swapped, mistyped or extreme.

    It must lie more than `leap` outside its neighbours.
    """
    row, price = day[index], prices[index]
    beside = _neighbours(prices, index, 1)
    if (off := _distance_outside(price, beside)) <= leap:
        return None
    near = _neighbours(prices, index, 3)
    # At the day's edge, a sound price may have a slip for its only neighbour.
    if _distance_outside(price, sorted(near)[1:-1] or near) <= leap:
        return None
    volumes = _neighbours([each.volume for each in day], index, 2)
    swapped = _distance_outside(row.volume, beside) * _CLOSER < off
    if swapped and _distance_outside(price, volumes) * 2 < _distance_outside(row.volume, volumes):
        return warning(
            PRICE, row, f"looks swapped with its volume; {price_text(row.volume)}?", row.volume
        )
    if row.volume < THIN_VOLUME:
        return None
    slip = min(SLIPS, key=lambda each: _distance_outside(price * each.factor, beside))
    meant = rounded(price * slip.factor, PRICE_PLACES)
    still_off, size = _distance_outside(meant, beside), max(map(abs, beside))
    fits_once_undone = still_off * _CLOSER < off and still_off < max(size, _LEAP) / 2
    if abs(meant) >= SMALLEST_PRICE and fits_once_undone:
        return warning(PRICE, row, f"is {slip.words} its neighbours; {price_text(meant)}?", meant)
    third_largest = sorted(map(abs, prices))[-3]
    if abs(price) > _EXTREME_TIMES * max(third_largest, _LEAP):
        around = " and ".join(map(price_text, beside))
        return warning(
            PRICE, row, f"is far from its neighbours, {around}, and the rest of the day."
        )
    return None


def volume_warning(row: ReportRow, usual: Decimal, compared: str) -> Finding:
    """Return a warning of a volume far above the usual one, suggesting kWh if that would fit.

    `compared` is what the message calls the usual volume.
    """
    meant = rounded(row.volume / 1000, VOLUME_PLACES)
    times = f"is {row.volume / usual:,.0f} times {compared}"
    if meant * _VOLUME_TIMES < usual:
        return warning(VOLUME, row, f"{times}.")
    return warning(VOLUME, row, f"{times}; is it in kWh, for {exact_text(meant)}?", meant)


def warning(code: str, row: ReportRow, why: str, meant: Decimal | None = None) -> Finding:
    """Return a warning about a row's price or volume, as `code` says.

    `why` completes the sentence, and `meant` is the figure that was probably intended.
    """
    as_text = price_text if code == PRICE else exact_text
    given = as_text(row.price if code == PRICE else row.volume)
    return Finding.warning(
        code,
        f"{row.provider}'s {code.removeprefix('implausible_')} of {given} for "
        f"{row.settlement_date} period {row.settlement_period} {why} "
        "It is kept as given, so check it.",
        line=row.line,
        provider=row.provider,
        settlement_date=row.settlement_date,
        settlement_period=row.settlement_period,
        given=given,
        expected=None if meant is None else as_text(meant),
    )


def median(ordered: Sequence[Decimal]) -> Decimal:
    """Return the middle of sorted values, or the higher of the two in the middle."""
    return ordered[len(ordered) // 2]


def _neighbours(values: list[Decimal], index: int, reach: int) -> list[Decimal]:
    """Return up to `reach` values on each side of `index`, without the value itself."""
    return values[max(index - reach, 0) : index] + values[index + 1 : index + 1 + reach]


def _distance_outside(value: Decimal, others: Sequence[Decimal]) -> Decimal:
    """Return how far a value lies outside the range of the others, or 0 if it is within it."""
    return max(min(others) - value, value - max(others), Decimal(0))
