"""Reading a period. `decoding` reads a sound one; what is here finds and words the faults."""

from collections.abc import Mapping
from typing import Any

from settlement import calendar, decoding
from settlement.decimals import ONE, ZERO
from settlement.reading import MISSING, Fault, InvalidPeriod, Reader, loads
from settlement.records import (
    BSAD_SIGNS,
    FLAGS,
    OPTIONAL_SIGNS,
    SCARCITY_KEYS,
    UNPRICED_SIGNS,
    Action,
    Bsad,
    DemandControl,
    Period,
    ProviderData,
)

__all__ = [
    "FLAGS",
    "SCARCITY_KEYS",
    "Action",
    "Bsad",
    "DemandControl",
    "Fault",
    "InvalidPeriod",
    "Period",
    "ProviderData",
    "loads",
    "parse_period",
]

_PERIOD_KEYS = frozenset(Period.__dataclass_fields__)
_ACTION_KEYS = frozenset(Action._fields)
_BSAD_KEYS = frozenset(Bsad._fields)
_PROVIDER_KEYS = frozenset(ProviderData._fields)
_DEMAND_KEYS = frozenset(DemandControl._fields)


def parse_period(data: Mapping[str, Any]) -> Period:
    """Read a period, or raise InvalidPeriod with the faults in it."""
    return decoding.from_mapping(data) or examine(data)


def examine(data: Mapping[str, Any]) -> Period:
    """Value by value. It also reads the odd spellings, such as a pair written "1"."""
    read = Reader()
    if read.fields(data, "", _PERIOD_KEYS) is None:
        raise InvalidPeriod(read.faults)
    day = read.day(data.get("settlement_date", MISSING), "settlement_date")
    number = read.integer(data.get("settlement_period", MISSING), "", "settlement_period")
    last = calendar.period_count(day) if day else 50
    if number is not None and not 1 <= number <= last:
        expected = f"a period from 1 to {last}" + (f" on {day}" if day else "")
        read.refuse("no_such_period", "", "settlement_period", number, expected)
    contents: dict[str, Any] = {
        "offers": _actions(read, data, "offers", 1),
        "bids": _actions(read, data, "bids", -1),
        **{
            key: read.number(data[key], "", key, sign)
            for key, sign in (UNPRICED_SIGNS | OPTIONAL_SIGNS).items()
            if key in data
        },
        "bsad": _bsad(read, data),
        "market_index": _market_index(read, data),
        "demand_control": _demand_control(read, data),
    }
    if "stor_window" in data:
        contents["stor_window"] = read.flag(data["stor_window"], "", "stor_window")
    if contents.get("lolp", ZERO) > ONE:
        read.refuse("out_of_range", "", "lolp", data["lolp"], "a probability from 0 to 1")
    if read.faults or day is None or number is None:
        raise InvalidPeriod(read.faults)
    return Period(day, number, **contents)


def _actions(read: Reader, data: Mapping[str, Any], side: str, sign: int) -> tuple[Action, ...]:
    items = read.items(data.get(side, ()), side)
    return tuple(
        _action(read, item, f"{side}[{index}]", sign)
        for index, item in enumerate(items)
        if read.fields(item, f"{side}[{index}]", _ACTION_KEYS) is not None
    )


def _action(read: Reader, item: Mapping[str, Any], path: str, sign: int) -> Action:
    unit = pair = None
    if "bsad_id" not in item:
        unit = read.name(item.get("bm_unit", MISSING), path, "bm_unit")
        pair = read.integer(item.get("pair", MISSING), path, "pair")
    volume = read.number(item.get("volume", MISSING), path, "volume", sign)
    if (price := item.get("price", MISSING)) is not None:
        price = read.number(price, path, "price")
    tlm = read.positive(item["tlm"], path, "tlm") if "tlm" in item else ONE
    return Action(volume, price, unit, pair, tlm, **_later(read, item, path))


def _later(read: Reader, item: Mapping[str, Any], path: str) -> dict[str, Any]:
    """The fields of an action that only rules later than P78 know."""
    fields: dict[str, Any] = {key: read.flag(item[key], path, key) for key in FLAGS if key in item}
    if item.get("acceptance") is not None:
        fields["acceptance"] = read.integer(item["acceptance"], path, "acceptance")
    if "bsad_id" in item:
        name = item["bsad_id"]
        if type(name) is int:
            name = str(read.integer(name, path, "bsad_id"))
        fields["bsad_id"] = read.name(name, path, "bsad_id")
        for key in ("bm_unit", "pair"):
            if key in item:
                read.refuse("conflicting_keys", path, key, item[key], f"no {key} beside a bsad_id")
    return fields


def _bsad(read: Reader, data: Mapping[str, Any]) -> Bsad:
    given = read.fields(data.get("bsad", {}), "bsad", _BSAD_KEYS) or {}
    return Bsad(
        **{
            key: read.number(value, "bsad", key, BSAD_SIGNS.get(key, 0))
            for key, value in given.items()
            if key in _BSAD_KEYS
        }
    )


def _market_index(read: Reader, data: Mapping[str, Any]) -> tuple[ProviderData, ...]:
    entries: dict[str, ProviderData] = {}
    for index, item in enumerate(read.items(data.get("market_index", ()), "market_index")):
        path = f"market_index[{index}]"
        if read.fields(item, path, _PROVIDER_KEYS) is None:
            continue
        provider = read.name(item.get("provider", MISSING), path, "provider")
        if provider and provider in entries:
            read.refuse(
                "duplicate_provider", path, "provider", provider, "a provider not yet listed"
            )
        entries[provider] = ProviderData(
            provider,
            read.number(item.get("price", MISSING), path, "price"),
            read.number(item.get("volume", MISSING), path, "volume", 1),
            read.number(item.get("threshold", "0"), path, "threshold", 1),
        )
    return tuple(entries.values())


def _demand_control(read: Reader, data: Mapping[str, Any]) -> tuple[DemandControl, ...]:
    events = []
    for index, item in enumerate(read.items(data.get("demand_control", ()), "demand_control")):
        if read.fields(item, path := f"demand_control[{index}]", _DEMAND_KEYS) is None:
            continue
        name = item.get("id", MISSING)
        events.append(
            DemandControl(
                read.name(
                    str(name) if type(name) is int and abs(name) < 10**12 else name, path, "id"
                ),
                read.number(item.get("volume", MISSING), path, "volume", 1),
                *(read.flag(item.get(key, False), path, key) for key in DemandControl._fields[2:]),
            )
        )
    return tuple(events)
