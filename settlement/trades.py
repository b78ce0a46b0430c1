"""From trades to Market Index Data (T1.5.2(b)), with the reason why each counts or does not."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal, localcontext
from enum import StrEnum
from fractions import Fraction
from functools import cache
from typing import NamedTuple, cast

from settlement import calendar
from settlement.decimals import EXACT, PRICE_PLACES, VOLUME_PLACES, ZERO, rounded
from settlement.market_index import MarketIndex
from settlement.methodology import Methodology, Origin

Place = tuple[date, int]
_Weighting = tuple[list[timedelta], tuple[Decimal, ...]]  # Each timeband's end, and its weight.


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
    def slot(name: str, lengths: frozenset[timedelta], start_at: datetime) -> _Slot | Reason:
        day, period = place = calendar.period_at(start_at)
        if (method := methodology_on(day)) is None:
            return Reason.NO_STATEMENT
        if isinstance(terms := weighting(day, name, lengths), Reason):
            return terms
        at_start = method.origin is Origin.PERIOD_START
        origin = start_at if at_start else calendar.gate_closure(day, period)
        return _Slot(origin, *terms, sums[place])

    @cache
    def weighting(day: date, name: str, lengths: frozenset[timedelta]) -> _Weighting | Reason:
        return _weighting(cast(Methodology, methodology_on(day)), name, lengths)

    @cache
    def slots(name: str, start_at: datetime, end_at: datetime) -> list[_Slot | Reason]:
        lengths = frozenset({end_at - start_at, _clock(end_at) - _clock(start_at)})
        start_at, count = start_at.astimezone(UTC), (end_at - start_at) // calendar.PERIOD
        return [slot(name, lengths, start_at + calendar.PERIOD * n) for n in range(count)]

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
    traded_at, _, _, _, mw, price, _ = trade
    for slot in slots:
        if not isinstance(slot, _Slot):
            why_not = why_not or slot
            continue
        origin, ends, weights, sums = slot
        band = bisect_left(ends, origin - traded_at)  # On an edge, the nearer band.
        if traded_at > origin:
            why_not = why_not or Reason.TOO_LATE
        elif band == len(ends):
            why_not = why_not or Reason.TOO_EARLY
        elif not weights[band]:
            why_not = why_not or Reason.ZERO_WEIGHT
        else:
            counted, weighted = True, weights[band] * mw
            sums[0] += weighted
            sums[1] += weighted * price
    if why_not:
        return Reason.PARTLY_COUNTED if counted else why_not
    return Reason.COUNTED


def _weighting(
    method: Methodology, name: str, lengths: frozenset[timedelta]
) -> _Weighting | Reason:
    product = next((each for each in method.products if _key(each.name) == _key(name)), None)
    if product is None:
        return Reason.UNKNOWN_PRODUCT
    # Across a clock change, a block may keep either its hours or its clock times.
    if _span(product.hours) not in lengths:
        return Reason.WRONG_LENGTH
    return list(map(_span, method.timeband_ends)), product.weights


def _span(hours: Decimal) -> timedelta:
    return timedelta(microseconds=int(hours * 3_600_000_000))


def _clock(instant: datetime) -> datetime:
    return instant.astimezone(calendar.LONDON).replace(tzinfo=None)


def _key(name: str) -> str:
    return "".join(letter for letter in name.casefold() if letter.isalnum() or letter == ".")


def whole_days(trades: Iterable[Trade]) -> set[date]:
    """The days that a file of trades is about, as against those that a block only runs into.

    A day is run into if all its deliveries lie in the part of it that blocks crossing midnight
    take up. If every day is, the file is about the first that is mostly covered, or else the first.
    """
    own: defaultdict[date, set[int]] = defaultdict(set)
    crossed: defaultdict[date, set[int]] = defaultdict(set)
    for start_at, end_at in {(trade.start_at, trade.end_at) for trade in trades}:
        count = (end_at - start_at) // calendar.PERIOD
        places = [calendar.period_at(start_at + calendar.PERIOD * each) for each in range(count)]
        for day, period in places:
            (own if places[0][0] == places[-1][0] else crossed)[day].add(period)
    whole = {day for day, periods in own.items() if periods - crossed[day]}
    whole |= {day for day, periods in crossed.items() if len(periods) == calendar.period_count(day)}
    return whole or {
        min(crossed, key=lambda day: (len(crossed[day]) * 2 < calendar.period_count(day), day))
    }
