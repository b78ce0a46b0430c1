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

Place = tuple[date, int]  # A Settlement Day and Period.
_Weighting = tuple[list[timedelta], tuple[Decimal, ...]]  # Each timeband's end, and its weight.


class Trade(NamedTuple):
    """One trade of `mw` for delivery from `start_at` to `end_at`, at a price in £/MWh.

    Its delivery must start and end on the half hour, and its instants must have time zones.
    """

    traded_at: datetime
    product: str
    start_at: datetime
    end_at: datetime
    mw: Decimal
    price: Decimal
    reversed: bool = False


class Reason(StrEnum):
    """Whether a trade counted towards the index, or why it did not."""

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
    """Market Index Data worked out from trades.

    `values` has each period in which a trade has weight, before any threshold is applied. `reasons`
    has one entry for each trade, in order.
    """

    values: dict[Place, MarketIndex]
    reasons: list[Reason]


class _Slot(NamedTuple):
    """One period of a trade's delivery, with its timebands and its running totals."""

    origin: datetime
    ends: list[timedelta]
    weights: tuple[Decimal, ...]
    sums: list[Decimal]  # Of weight * MW, and of weight * MW * price. Shared by the period.


def market_index(
    trades: Iterable[Trade], methodology_on: Callable[[date], Methodology | None]
) -> Index:
    """Work out each period's Market Index Price and Volume from trades.

    `methodology_on` gives the methodology for a Settlement Day, or None if no statement governs it.
    Here 100 MW and 300 MW for half an hour make 200 MWh, at (2,500 + 9,000) / 200:

    >>> from settlement.methodology import Product
    >>> half_hour = Product("Half-hour", Decimal("0.5"), weights=(Decimal(1),))
    >>> method = Methodology(Origin.PERIOD_START, (Decimal(8),), (half_hour,))
    >>> noon = datetime(2024, 1, 16, 12, tzinfo=UTC)
    >>> made, end = noon - timedelta(hours=2), noon + calendar.PERIOD
    >>> first = Trade(made, "Half-hour", noon, end, mw=Decimal(100), price=Decimal(50))
    >>> second = Trade(made, "Half-hour", noon, end, mw=Decimal(300), price=Decimal(60))
    >>> market_index([first, second], lambda day: method).values[date(2024, 1, 16), 25]
    MarketIndex(price=Decimal('57.50'), volume=Decimal('200.000'))
    """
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
        lengths = frozenset({end_at - start_at, _clock_time(end_at) - _clock_time(start_at)})
        start_at, count = start_at.astimezone(UTC), (end_at - start_at) // calendar.PERIOD
        return [slot(name, lengths, start_at + calendar.PERIOD * n) for n in range(count)]

    with localcontext(EXACT):
        reasons = [
            Reason.REVERSED
            if trade.reversed
            else _add_to_totals(trade, slots(trade.product, trade.start_at, trade.end_at))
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
    """Return the value to submit for every period of a day, in order.

    A volume under its threshold is submitted as zero, and so is its price (T1.5A.3).

    >>> day = date(2024, 1, 16)
    >>> index = Index({(day, 1): MarketIndex(Decimal(50), Decimal(24))}, reasons=[])
    >>> to_submit(index, day, thresholds={1: Decimal(25)})[0]
    MarketIndex(price=Decimal('0.00'), volume=Decimal('0.000'))
    """
    nothing = MarketIndex(rounded(0, PRICE_PLACES), rounded(0, VOLUME_PLACES))
    values = []
    for period in calendar.periods(day):
        value = index.values.get((day, period), nothing)
        counts = value.volume and value.volume >= thresholds[period]
        values.append(value if counts else nothing)
    return values


def _add_to_totals(trade: Trade, slots: list[_Slot | Reason]) -> Reason:
    """Add a trade to the totals of each period in which it has weight, and say how it counted."""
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
    """Return a product's timebands and weights, or why a trade of that name and length has none."""
    product = next(
        (each for each in method.products if _comparable_name(each.name) == _comparable_name(name)),
        None,
    )
    if product is None:
        return Reason.UNKNOWN_PRODUCT
    # Across a clock change, a block may keep either its hours or its clock times.
    if _as_timedelta(product.hours) not in lengths:
        return Reason.WRONG_LENGTH
    return list(map(_as_timedelta, method.timeband_ends)), product.weights


def _as_timedelta(hours: Decimal) -> timedelta:
    return timedelta(microseconds=int(hours * 3_600_000_000))


def _clock_time(instant: datetime) -> datetime:
    """Return the time on London clocks, with no zone."""
    return instant.astimezone(calendar.LONDON).replace(tzinfo=None)


def _comparable_name(name: str) -> str:
    """Return a product's name without its case, spaces or punctuation, but for full stops."""
    return "".join(letter for letter in name.casefold() if letter.isalnum() or letter == ".")


def whole_days(trades: Iterable[Trade]) -> set[date]:
    """Return the days that a file of trades is about, leaving out those that it only touches.

    A block that crosses midnight touches a neighbouring day. A day is kept if it has a delivery
    outside the periods that such blocks take up, or if they cover all of it. If that keeps no day,
    the result is the first day that is at least half covered, or else the first day.
    """
    own: defaultdict[date, set[int]] = defaultdict(set)
    crossed: defaultdict[date, set[int]] = defaultdict(set)
    for start_at, end_at in {(trade.start_at, trade.end_at) for trade in trades}:
        count = (end_at - start_at) // calendar.PERIOD
        places = [calendar.period_at(start_at + calendar.PERIOD * each) for each in range(count)]
        crosses_midnight = len({day for day, _ in places}) > 1
        delivered = crossed if crosses_midnight else own
        for day, period in places:
            delivered[day].add(period)
    whole = {day for day, periods in own.items() if periods - crossed[day]}
    whole |= {day for day, periods in crossed.items() if len(periods) == calendar.period_count(day)}
    if whole:
        return whole
    half_covered = [day for day in crossed if len(crossed[day]) * 2 >= calendar.period_count(day)]
    return {min(half_covered or crossed)}
