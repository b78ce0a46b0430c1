"""Reading a sound period quickly, a column at a time. None means that `period.examine` must look.

msgspec checks the keys and the types. Numbers are left as written for `plain_numbers`, as its own
Decimals would take NaN, spaces and underscores.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import repeat
from typing import Annotated, Any

import msgspec
from msgspec import UNSET, Meta, Struct, UnsetType
from msgspec.structs import astuple

from settlement import calendar
from settlement.decimals import ONE, ZERO
from settlement.reading import NAME_LENGTH, WHOLE_DIGITS, plain_numbers
from settlement.records import (
    BSAD_SIGNS,
    OPTIONAL_SIGNS,
    UNPRICED_SIGNS,
    Action,
    Bsad,
    DemandControl,
    Period,
    ProviderData,
)

_Name = Annotated[str, Meta(min_length=1, max_length=NAME_LENGTH)]
_Whole = Annotated[int, Meta(gt=-(10**WHOLE_DIGITS), lt=10**WHOLE_DIGITS)]
_Flag = bool | UnsetType


# A key that is left out is UNSET, so that the keys given can be counted.
class _Action(Struct, forbid_unknown_fields=True, gc=False):
    volume: Any
    price: Any
    bm_unit: _Name | UnsetType = UNSET
    pair: _Whole | UnsetType = UNSET
    tlm: Any = UNSET
    acceptance: _Whole | UnsetType | None = UNSET
    bsad_id: _Name | _Whole | UnsetType = UNSET
    so_flag: _Flag = UNSET
    cadl_flag: _Flag = UNSET
    stor_flag: _Flag = UNSET
    emergency_flag: _Flag = UNSET


class _Provider(Struct, forbid_unknown_fields=True, gc=False):
    provider: _Name
    price: Any
    volume: Any
    threshold: Any = UNSET


class _Demand(Struct, forbid_unknown_fields=True, gc=False):
    id: _Name
    volume: Any
    system_flag: _Flag = UNSET
    cadl_flag: _Flag = UNSET


class _Period(Struct, forbid_unknown_fields=True, gc=False):
    settlement_date: date
    settlement_period: int
    offers: list[_Action] | UnsetType = UNSET
    bids: list[_Action] | UnsetType = UNSET
    bsad: dict[str, Any] | UnsetType = UNSET
    market_index: list[_Provider] | UnsetType = UNSET
    demand_control: list[_Demand] | UnsetType = UNSET
    stor_window: _Flag = UNSET
    unpriced_offer_volume: Any = UNSET
    unpriced_bid_volume: Any = UNSET
    dmat: Any = UNSET
    lolp: Any = UNSET
    reserve_scarcity_price: Any = UNSET
    single_price: Any = UNSET


_decode = msgspec.json.Decoder(_Period, float_hook=Decimal).decode
_SIGNS = UNPRICED_SIGNS | OPTIONAL_SIGNS
_FIRST_FIGURE = len(_Period.__struct_fields__) - len(_SIGNS)
_DEFAULTS = (None, None, "1", None, None, False, False, False, False)
_UNSOUND = (ValueError, ArithmeticError, RecursionError, TypeError, msgspec.MsgspecError)


def from_json(text: bytes) -> Period | None:
    try:
        period, keys = _period(_decode(text))
    except _UNSOUND:
        return None
    # Every key has a colon. If each colon is accounted for, no key was repeated and lost.
    return period if keys == text.count(b":") else None


def from_mapping(data: object) -> Period | None:
    try:
        return _period(msgspec.convert(data, _Period))[0]
    except _UNSOUND:
        return None


def _period(given: _Period) -> tuple[Period, int]:
    day, number, fields = given.settlement_date, given.settlement_period, astuple(given)
    _require(calendar.FIRST_DAY <= day <= calendar.LAST_DAY)
    _require(1 <= number <= calendar.period_count(day))
    offers, offer_keys = _actions(given.offers or [], 1)
    bids, bid_keys = _actions(given.bids or [], -1)
    keys = len(fields) - fields.count(UNSET) + offer_keys + bid_keys
    contents: dict[str, Any] = {}
    if fields[_FIRST_FIGURE:].count(UNSET) < len(_SIGNS):
        named = zip(_SIGNS, fields[_FIRST_FIGURE:], strict=True)
        contents = _figures({key: each for key, each in named if each is not UNSET}, _SIGNS)
        _require(contents.get("lolp", ZERO) <= ONE)
    if given.bsad:
        contents["bsad"] = Bsad(**_figures(given.bsad, BSAD_SIGNS))
        keys += len(given.bsad)
    if given.stor_window is not UNSET:
        contents["stor_window"] = given.stor_window
    market = []
    for entry in given.market_index or ():
        stated = entry.threshold is not UNSET
        figures = _numbers((entry.price, entry.volume, entry.threshold if stated else "0"))
        _require(figures[1] >= ZERO <= figures[2])
        market.append(ProviderData(entry.provider, *figures))
        keys += 3 + stated
    names = [entry.provider for entry in market]
    _require(len(set(names)) == len(names))
    events = []
    for name, volume, *flags in map(astuple, given.demand_control or ()):
        events.append(DemandControl(name, *_numbers([volume]), *map(bool, flags)))  # type: ignore[arg-type]
        _require(events[-1].volume >= ZERO)
        names.append(name)
        keys += 4 - flags.count(UNSET)
    _check_names(names)
    contents |= {"market_index": tuple(market), "demand_control": tuple(events)}
    return Period(day, number, offers, bids, **contents), keys


def _actions(given: list[_Action], sign: int) -> tuple[tuple[Action, ...], int]:
    if not (count := len(given)):
        return (), 0
    written, quoted, *optional = zip(*map(astuple, given), strict=True)
    absent = [column.count(UNSET) for column in optional]
    columns: list[Any] = [
        column
        if not missing
        else (default,) * count
        if missing == count
        else [default if each is UNSET else each for each in column]
        for column, missing, default in zip(optional, absent, _DEFAULTS, strict=True)
    ]
    units, pairs, multipliers, _, items = columns[:5]
    if absent[4] == count:
        _require(not absent[0] and not absent[1])
        _check_names(units)
    else:  # Each is a BSAD item or a BM Unit's pair, and never both.
        kinds = zip(units, pairs, items, strict=True)
        _require(all((u is None) == (p is None) != (i is None) for u, p, i in kinds))
        columns[4] = [each if each is None else str(each) for each in items]
        _check_names([*filter(None, units), *filter(None, columns[4])])
    volumes, columns[2] = _numbers(written), _numbers(multipliers, repeating=True)
    _require(
        min(columns[2]) > ZERO and (min(volumes) >= ZERO if sign > 0 else max(volumes) <= ZERO)
    )
    prices: Sequence[Decimal | None] | None = plain_numbers(quoted, repeating=True)
    if prices is None:
        read = iter(_numbers([each for each in quoted if each is not None]))
        prices = [None if each is None else next(read) for each in quoted]
    rows = zip(volumes, prices, *columns, strict=True)
    return tuple(map(tuple.__new__, repeat(Action), rows)), count * len(Action._fields) - sum(
        absent
    )


def _figures(given: dict[str, Any], signs: dict[str, int]) -> dict[str, Decimal]:
    figures = dict(zip(given, _numbers(list(given.values())), strict=True))
    for key, figure in figures.items():
        _require(not figure or signs.get(key, 0) != (1 if figure.is_signed() else -1))
    return figures


def _numbers(column: Sequence[Any], *, repeating: bool = False) -> list[Decimal]:
    if (numbers := plain_numbers(column, repeating=repeating)) is None:
        raise ValueError
    return numbers


def _check_names(names: Sequence[str]) -> None:
    joined = "".join(names)
    _require(joined.isprintable() and (" " not in joined or all(n == n.strip() for n in names)))


def _require(sound: bool) -> None:
    if not sound:
        raise ValueError
