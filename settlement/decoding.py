"""Read a sound period quickly, by checking its actions a column at a time.

msgspec decodes the JSON into structs that are made from the declarations in `records`. A column is
one key's values in all the actions. Actions are nearly all of a period, so its few other keys are
simply left to `checking`. Nothing here explains a fault: a result of None means that
`checking.examine` must read the period.
"""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from itertools import islice
from types import GenericAlias
from typing import Any

import msgspec
from msgspec import UNSET, Struct
from msgspec.structs import asdict, astuple

from settlement.checking import period_arguments
from settlement.fields import Column, KeyDeclaration, NeedsExamining, check_sign
from settlement.reading import MISSING, count_keys
from settlement.records import ACTION_FIELDS, PERIOD_FIELDS, SIDE_SIGNS, Action, Period


def _absent(field: KeyDeclaration) -> object:
    """Return what stands for an optional key that is left out. No JSON value may decode to it.

    The field's own default will not always do, because the keys that were given must be counted.
    """
    return None if field.default is None and not field.kind.nullable else UNSET


def _action_struct() -> type[Struct]:
    """Make the struct into which msgspec decodes an action, checking its keys and their types."""
    definitions: list[Any] = []
    for key, field in ACTION_FIELDS.items():
        json_type: Any = field.kind.json_type
        if field.kind.nullable and json_type is not Any:
            json_type |= None
        default = msgspec.NODEFAULT if field.default is MISSING else _absent(field)
        definitions.append((key, json_type, default))
    return msgspec.defstruct("JsonAction", definitions, forbid_unknown_fields=True, gc=False)


def _period_struct() -> type[Struct]:
    """Make the struct for a period, which leaves everything but the actions as plain JSON."""
    actions = GenericAlias(list, _action_struct())
    definitions: list[Any] = [
        (key, actions if key in SIDE_SIGNS else Any, UNSET) for key in PERIOD_FIELDS
    ]
    return msgspec.defstruct("JsonPeriod", definitions, forbid_unknown_fields=True, gc=False)


_ABSENT = {
    key: _absent(field) for key, field in ACTION_FIELDS.items() if field.default is not MISSING
}
_make_action = partial(tuple.__new__, Action)  # As `Action._make`, with no call in Python.
_JsonPeriod = _period_struct()
_decode = msgspec.json.Decoder(_JsonPeriod, float_hook=Decimal).decode
_UNSOUND = (ValueError, ArithmeticError, RecursionError, TypeError, msgspec.MsgspecError)


def from_json(text: bytes) -> Period | None:
    """Return the period in a JSON text, or None if it is faulty or unusually written."""
    periods = _all_from_json([text])
    return periods[0] if periods else None


def from_json_batch(texts: Sequence[bytes]) -> Sequence[Period | None]:
    """Return what `from_json` would for each text.

    This is quicker, because the periods share their columns and each column has a fixed cost.
    """
    return _all_from_json(texts) or [from_json(text) for text in texts]


def from_mapping(data: object) -> Period | None:
    """Return the period in parsed JSON, or None if it is faulty or unusually written."""
    try:
        [period], _ = _periods([msgspec.convert(data, _JsonPeriod)])
    except _UNSOUND:
        return None
    return period


def _all_from_json(texts: Sequence[bytes]) -> list[Period] | None:
    """Return the period in each text, or None unless every one is sound."""
    try:
        periods, key_count = _periods(list(map(_decode, texts)))
    except _UNSOUND:
        return None
    # Every key has a colon. If each colon is accounted for, no key was repeated and lost.
    return periods if key_count == sum(text.count(b":") for text in texts) else None


def _periods(decoded: list[Any]) -> tuple[list[Period], int]:
    """Return the checked periods, and how many keys they were given at every depth."""
    offers: list[Struct] = []
    bids: list[Struct] = []
    for period in decoded:
        offers += period.offers or []
        bids += period.bids or []
    checked_offers, checked_bids, key_count = _actions(offers, bids)
    periods = []
    for period in decoded:
        given = {key: value for key, value in asdict(period).items() if value is not UNSET}
        sides: dict[str, Any] = {}
        for side, checked in (("offers", checked_offers), ("bids", checked_bids)):
            if side in given:  # Each period takes back as many actions as it gave.
                sides[side] = tuple(islice(checked, len(given.pop(side))))
        key_count += len(sides) + count_keys(given)
        periods.append(Period(**sides | period_arguments(given)))
    return periods, key_count


def _actions(
    offers: list[Struct], bids: list[Struct]
) -> tuple[Iterator[Action], Iterator[Action], int]:
    """Return the checked Offers, the checked Bids, and how many keys they were given."""
    if not offers and not bids:
        return iter(()), iter(()), 0
    columns, key_count = _read_columns(offers + bids)
    first_bid = len(offers)
    check_sign(columns["volume"][:first_bid], SIDE_SIGNS["offers"])
    check_sign(columns["volume"][first_bid:], SIDE_SIGNS["bids"])
    actions = list(map(_make_action, zip(*columns.values(), strict=True)))
    _check_identities(actions)
    return iter(actions[:first_bid]), iter(actions[first_bid:]), key_count


def _read_columns(actions: list[Struct]) -> tuple[dict[str, Column], int]:
    """Return each key's checked column, in the order of Action's fields, and the keys given."""
    columns: dict[str, Column] = {}
    key_count = len(ACTION_FIELDS) * len(actions)
    names = actions[0].__struct_fields__
    given = dict(zip(names, zip(*map(astuple, actions), strict=True), strict=True))
    for key, field in ACTION_FIELDS.items():
        column: Column = given[key]
        left_out = column.count(_ABSENT[key]) if key in _ABSENT else 0
        key_count -= left_out
        if left_out == len(column):
            columns[key] = (field.default,) * left_out
            continue
        if left_out and _ABSENT[key] is UNSET:
            # A default number is put in as text, as the numbers around it are still text.
            default = str(field.default) if isinstance(field.default, Decimal) else field.default
            column = [default if value is UNSET else value for value in column]
        columns[key] = field.kind.read_column(column)
    return columns, key_count


def _check_identities(actions: Iterable[Action]) -> None:
    """Check that each action has a BM Unit and a pair, or else a BSAD id, and never both."""
    for action in actions:
        if action.bsad_id is None:
            if action.bm_unit is None or action.pair is None:
                raise NeedsExamining
        elif action.bm_unit is not None or action.pair is not None:
            raise NeedsExamining
