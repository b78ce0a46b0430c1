"""From trades to Market Index Data (T1.5.2(b)), with the reason why each counts or does not."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal, localcontext
from enum import StrEnum
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from settlement import calendar
from settlement.decimals import EXACT, PRICE_PLACES, VOLUME_PLACES, ZERO, rounded
from settlement.market_index import MarketIndex
from settlement.methodology import Methodology, Origin

Place = tuple[date, int]


class Trade(NamedTuple):
    """Its delivery starts and ends on the half hour, and its instants have zones."""

    traded_at: datetime
    product: str
    start_at: datetime
    end_at: datetime
    mw: Decimal
    price: Decimal
    reversed: bool = False


class Reason(StrEnum):
    COUNTED = "counted"
    PARTLY_COUNTED = "partly_counted"  # A block, only some of whose periods weigh anything.
    REVERSED = "reversed"
    NO_STATEMENT = "no_statement"
    UNKNOWN_PRODUCT = "unknown_product"
    WRONG_LENGTH = "wrong_length"
    TOO_LATE = "too_late"
    TOO_EARLY = "too_early"
    ZERO_WEIGHT = "zero_weight"


class Index(NamedTuple):
    """`values` has each period that a trade weighs in, before any threshold."""

    values: dict[Place, MarketIndex]
    reasons: list[Reason]


class _Slot(NamedTuple):
    """One period of a block: its timebands, and the running sums of w*MW and w*MW*price."""

    origin: datetime
    ends: list[timedelta]
    weights: tuple[Decimal, ...]
    sums: list[Decimal]


def market_index(
    trades: Iterable[Trade], methodology_on: Callable[[date], Methodology | None]
) -> Index:
    sums: defaultdict[Place, list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])

    @cache
    def slots(product: str, start_at: datetime, end_at: datetime) -> list[_Slot | Reason]:
        starts = (
            start_at + calendar.PERIOD * n for n in range((end_at - start_at) // calendar.PERIOD)
        )
        places = map(calendar.period_at, starts)
        lengths = {end_at - start_at, _clock(end_at) - _clock(start_at)}
        return [_slot(methodology_on(at[0]), product, lengths, at, sums[at]) for at in places]

    with localcontext(EXACT):
        reasons = [
            Reason.REVERSED if trade.reversed else _add(trade, slots(*trade[1:4]))
            for trade in trades
        ]
    values = {
        place: MarketIndex(
            rounded(Fraction(cost) / Fraction(mw), PRICE_PLACES),
            rounded(Fraction(mw) / 2, VOLUME_PLACES),  # A period is half an hour.
        )
        for place, (mw, cost) in sums.items()
        if mw
    }
    return Index(values, reasons)


def to_submit(index: Index, day: date, thresholds: Mapping[int, Decimal]) -> list[MarketIndex]:
    """Every period of a day. A volume under its threshold is submitted as zero (T1.5A.3)."""
    nothing = MarketIndex(rounded(0, PRICE_PLACES), rounded(0, VOLUME_PLACES))
    values = ((p, index.values.get((day, p), nothing)) for p in calendar.periods(day))
    return [
        value if value.volume and value.volume >= thresholds[p] else nothing for p, value in values
    ]


def _add(trade: Trade, slots: list[_Slot | Reason]) -> Reason:
    counted, why_not = False, None
    for slot in slots:
        if isinstance(slot, Reason):
            why_not = why_not or slot
            continue
        ahead = slot.origin - trade.traded_at
        band = bisect_left(slot.ends, ahead)  # On an edge, the nearer band.
        if ahead.days < 0:
            why_not = why_not or Reason.TOO_LATE
        elif band == len(slot.ends):
            why_not = why_not or Reason.TOO_EARLY
        elif not (weight := slot.weights[band]):
            why_not = why_not or Reason.ZERO_WEIGHT
        else:
            counted, weighted = True, weight * trade.mw
            slot.sums[0] += weighted
            slot.sums[1] += weighted * trade.price
    if why_not:
        return Reason.PARTLY_COUNTED if counted else why_not
    return Reason.COUNTED


def _slot(
    method: Methodology | None, name: str, lengths: set[timedelta], at: Place, sums: list[Decimal]
) -> _Slot | Reason:
    if method is None:
        return Reason.NO_STATEMENT
    product = next((each for each in method.products if _key(each.name) == _key(name)), None)
    if product is None:
        return Reason.UNKNOWN_PRODUCT
    # Across a clock change, a block may keep either its hours or its clock times.
    if _span(product.hours) not in lengths:
        return Reason.WRONG_LENGTH
    origin = (
        calendar.period_start if method.origin is Origin.PERIOD_START else calendar.gate_closure
    )
    return _Slot(origin(*at), list(map(_span, method.timeband_ends)), product.weights, sums)


def _span(hours: Decimal) -> timedelta:
    return timedelta(microseconds=int(hours * 3_600_000_000))


def _clock(instant: datetime) -> datetime:
    return instant.astimezone(calendar.LONDON).replace(tzinfo=None)


@cache
def _key(name: str) -> str:
    return "".join(letter for letter in name.casefold() if letter.isalnum() or letter == ".")
