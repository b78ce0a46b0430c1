"""Read a period value by value, finding every fault and putting it into words.

The keys and their kinds come from `records`. What is written here is the rules that join several
keys, such as that a Settlement Day has only so many periods.
"""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from settlement import calendar
from settlement.decimals import ONE, ZERO
from settlement.fields import (
    DecimalNumber,
    Flag,
    KeyDeclaration,
    Name,
    WholeNumber,
    in_order_of_kinds,
)
from settlement.reading import MISSING, InvalidPeriod, Reader
from settlement.records import (
    ACTION_FIELDS,
    BSAD_FIELDS,
    DEMAND_FIELDS,
    PERIOD_FIELDS,
    PROVIDER_FIELDS,
    SIDE_SIGNS,
    Action,
    Bsad,
    DemandControl,
    Period,
    ProviderData,
)

# The keyword arguments of a record's constructor. Each has the type that its field declares.
_Arguments = dict[str, Any]

_MOST_PERIODS = 50
# An action needs both of these, unless it has a bsad_id. Then it may have neither.
_UNIT_FIELDS = {key: ACTION_FIELDS[key]._replace(default=MISSING) for key in ("bm_unit", "pair")}
_OTHER_ACTION_FIELDS = in_order_of_kinds(
    {key: field for key, field in ACTION_FIELDS.items() if key not in _UNIT_FIELDS},
    (DecimalNumber, Flag, WholeNumber, Name),
)


def examine(data: object) -> Period:
    """Read a period value by value, or raise InvalidPeriod with every fault in it.

    Unlike `decoding`, it also reads an action's unusual spellings, such as a pair written "1".
    """
    return Period(**period_arguments(data))


def period_arguments(data: object) -> _Arguments:
    """Return the arguments for `Period` that the data gives, or raise InvalidPeriod."""
    reader = Reader()
    given = reader.fields(data, "", PERIOD_FIELDS.keys())
    if given is None:
        raise InvalidPeriod(reader.faults)
    values: _Arguments = {}
    for key, (kind, default) in PERIOD_FIELDS.items():
        value = given.get(key, MISSING)
        if value is MISSING and default is not MISSING:
            continue
        if key in SIDE_SIGNS:
            values[key] = _actions(reader, value, key)
        elif key in _NESTED_READERS:
            values[key] = _NESTED_READERS[key](reader, value, key)
        else:
            values[key] = kind.read(reader, value, "", key)
        if key == "settlement_period":
            _check_period_exists(reader, values["settlement_date"], values[key])
    if values.get("lolp", ZERO) > ONE:
        reader.refuse("out_of_range", "", "lolp", given["lolp"], "a probability from 0 to 1")
    if reader.faults:
        raise InvalidPeriod(reader.faults)
    return values


def _check_period_exists(reader: Reader, day: date | None, number: int | None) -> None:
    last = calendar.period_count(day) if day else _MOST_PERIODS
    if number is not None and not 1 <= number <= last:
        expected = f"a period from 1 to {last}" + (f" on {day}" if day else "")
        reader.refuse("no_such_period", "", "settlement_period", number, expected)


def _read_fields(
    reader: Reader, item: Mapping[str, object], path: str, fields: Mapping[str, KeyDeclaration]
) -> _Arguments:
    """Read each of these keys that the item has or must have."""
    values: _Arguments = {}
    for key, (kind, default) in fields.items():
        value = item.get(key, MISSING)
        if value is None and kind.nullable:
            values[key] = None
        elif value is not MISSING or default is MISSING:
            values[key] = kind.read(reader, value, path, key)
    return values


def _objects(
    reader: Reader, value: object, key: str, fields: Mapping[str, KeyDeclaration]
) -> Iterator[tuple[str, Mapping[str, object]]]:
    """Yield the path and contents of each object in a list. Any other item is a fault."""
    for index, item in enumerate(reader.items(value, key)):
        path = f"{key}[{index}]"
        if (contents := reader.fields(item, path, fields.keys())) is not None:
            yield path, contents


def _actions(reader: Reader, value: object, side: str) -> tuple[Action, ...]:
    signed_volume = KeyDeclaration(DecimalNumber(sign=SIDE_SIGNS[side]), MISSING)
    bsad_item_fields = _OTHER_ACTION_FIELDS | {"volume": signed_volume}
    acceptance_fields = _UNIT_FIELDS | bsad_item_fields
    actions = []
    for path, item in _objects(reader, value, side, ACTION_FIELDS):
        is_bsad_item = "bsad_id" in item
        fields = bsad_item_fields if is_bsad_item else acceptance_fields
        actions.append(Action(**_read_fields(reader, item, path, fields)))
        for key in _UNIT_FIELDS:
            if is_bsad_item and key in item:
                expected = f"no {key} beside a bsad_id"
                reader.refuse("conflicting_keys", path, key, item[key], expected)
    return tuple(actions)


def _bsad(reader: Reader, value: object, path: str) -> Bsad:
    item = reader.fields(value, path, BSAD_FIELDS.keys()) or {}
    given = {key: BSAD_FIELDS[key] for key in item if key in BSAD_FIELDS}
    return Bsad(**_read_fields(reader, item, path, given))


def _market_index(reader: Reader, value: object, key: str) -> tuple[ProviderData, ...]:
    entries: dict[str, ProviderData] = {}
    for path, item in _objects(reader, value, key, PROVIDER_FIELDS):
        name = item.get("provider")
        if isinstance(name, str) and name and name in entries:
            reader.refuse("duplicate_provider", path, "provider", name, "a provider not yet listed")
        entry = ProviderData(**_read_fields(reader, item, path, PROVIDER_FIELDS))
        entries[entry.provider] = entry
    return tuple(entries.values())


def _demand_control(reader: Reader, value: object, key: str) -> tuple[DemandControl, ...]:
    return tuple(
        DemandControl(**_read_fields(reader, item, path, DEMAND_FIELDS))
        for path, item in _objects(reader, value, key, DEMAND_FIELDS)
    )


_NESTED_READERS = {"bsad": _bsad, "market_index": _market_index, "demand_control": _demand_control}
