"""The kinds of value that a period's keys take, and how each kind is read from JSON.

A record in `records` declares a key by annotating a field with a kind:

    volume: Annotated[Decimal, DecimalNumber(sign=1)]

`fields_of` gives those declarations to the readers. A kind's `read` checks one value, and words
the fault if there is one. Its `read_column` checks one key of many actions at once, which is far
quicker but explains nothing. It must never accept a value that `read` would refuse.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from inspect import Parameter, signature
from types import NoneType
from typing import Annotated, Any, ClassVar, NamedTuple, get_args

from msgspec import Meta

from settlement.decimals import ZERO
from settlement.reading import MISSING, NAME_LENGTH, WHOLE_DIGITS, Reader, plain_numbers

_WHOLE_LIMIT = 10**WHOLE_DIGITS
_JsonName = Annotated[str, Meta(min_length=1, max_length=NAME_LENGTH)]
_JsonWholeNumber = Annotated[int, Meta(gt=-_WHOLE_LIMIT, lt=_WHOLE_LIMIT)]

# The values of one key in many actions. Each is of the kind's `json_type`, or else is None.
Column = Sequence[Any]


class NeedsExamining(ValueError):
    """A column holds something faulty or unusual, so it must be read value by value."""


@dataclass(frozen=True, kw_only=True)
class ValueKind:
    """What a key may hold."""

    json_type: ClassVar[object] = Any  # What msgspec checks before `read_column` is called.
    nullable: bool = False  # Whether null may be given. It is read as None.

    def read(self, reader: Reader, value: object, path: str, key: str) -> object:
        """Return one value as its record holds it, adding any fault to the reader."""
        raise NotImplementedError

    def read_column(self, column: Column) -> Column:
        """Return many values as their records hold them, or raise NeedsExamining."""
        raise NeedsExamining


@dataclass(frozen=True, kw_only=True)
class DecimalNumber(ValueKind):
    """An exact decimal, given as a string or as a JSON number.

    msgspec leaves it as written, because its own Decimals would take NaN, spaces and underscores.
    """

    sign: int = 0  # 1 or -1 if it must be zero or have that sign.
    repeats: bool = False  # Whether actions often share a value, which is then converted once.

    def read(self, reader: Reader, value: object, path: str, key: str) -> Decimal:
        return reader.number(value, path, key, self.sign)

    def read_column(self, column: Column) -> Column:
        if self.repeats and isinstance(column[0], str):
            distinct = list(set(column))
            # Only strings are safe to merge, as a set would take true for the number 1.
            if set(map(type, distinct)) <= {str, NoneType}:
                numbers = dict(zip(distinct, self._convert(distinct), strict=True))
                return list(map(numbers.__getitem__, column))
        return self._convert(column)

    def _convert(self, column: Column) -> Column:
        given = [value for value in column if value is not None] if self.nullable else column
        numbers = plain_numbers(given)
        if numbers is None:
            raise NeedsExamining
        self._check_range(numbers)
        if len(numbers) == len(column):
            return numbers
        in_turn = iter(numbers)
        return [None if value is None else next(in_turn) for value in column]

    def _check_range(self, numbers: list[Decimal]) -> None:
        check_sign(numbers, self.sign)


class AboveZero(DecimalNumber):
    """An exact decimal that is more than zero."""

    def read(self, reader: Reader, value: object, path: str, key: str) -> Decimal:
        return reader.positive(value, path, key)

    def _check_range(self, numbers: list[Decimal]) -> None:
        if min(numbers) <= ZERO:
            raise NeedsExamining


class WholeNumber(ValueKind):
    """An integer. Only `read` takes one that is written as a string or with a point."""

    json_type = _JsonWholeNumber

    def read(self, reader: Reader, value: object, path: str, key: str) -> int | None:
        return reader.integer(value, path, key)

    def read_column(self, column: Column) -> Column:
        return column


class Flag(ValueKind):
    """True or false."""

    json_type = bool

    def read(self, reader: Reader, value: object, path: str, key: str) -> bool:
        return reader.flag(value, path, key)

    def read_column(self, column: Column) -> Column:
        return column


class Name(ValueKind):
    """A short printable string with no space around it."""

    json_type: ClassVar[object] = _JsonName

    def read(self, reader: Reader, value: object, path: str, key: str) -> str:
        return reader.name(value, path, key)

    def read_column(self, column: Column) -> Column:
        joined = "".join(filter(None, column))
        if not joined.isprintable():
            raise NeedsExamining
        if " " in joined and any(name != name.strip() for name in column if name):
            raise NeedsExamining
        return column


class BsadId(Name):
    """A name, or an integer that stands for one. Too long an integer is refused as a number."""

    json_type = _JsonName | _JsonWholeNumber

    def read(self, reader: Reader, value: object, path: str, key: str) -> str:
        if type(value) is int:
            return str(reader.integer(value, path, key))
        return reader.name(value, path, key)

    def read_column(self, column: Column) -> Column:
        return super().read_column([None if each is None else str(each) for each in column])


class EventId(Name):
    """A name, or an integer that stands for one. Too long an integer is refused as a name."""

    def read(self, reader: Reader, value: object, path: str, key: str) -> str:
        if type(value) is int and abs(value) < _WHOLE_LIMIT:
            return str(value)
        return reader.name(value, path, key)


class Day(ValueKind):
    """A Settlement Day, as YYYY-MM-DD."""

    def read(self, reader: Reader, value: object, path: str, key: str) -> date | None:
        return reader.day(value, key)


@dataclass(frozen=True, kw_only=True)
class Actions(ValueKind):
    """One side's list of actions."""

    sign: int  # The sign of every volume in it that is not zero.


class Nested(ValueKind):
    """Another record, or a list of them, which `checking` reads with a function of its own."""


class KeyDeclaration(NamedTuple):
    """One key of a record. `default` is MISSING if the key must be given."""

    kind: ValueKind
    default: object


def fields_of(record: type) -> dict[str, KeyDeclaration]:
    """Return the keys that a record declares, in the order of its fields."""
    fields = {}
    for key, parameter in signature(record).parameters.items():
        _, kind = get_args(record.__annotations__[key])
        is_required = parameter.default is Parameter.empty
        fields[key] = KeyDeclaration(kind, MISSING if is_required else parameter.default)
    return fields


def in_order_of_kinds(
    fields: Mapping[str, KeyDeclaration], kinds: Sequence[type[ValueKind]]
) -> dict[str, KeyDeclaration]:
    """Return the fields sorted by kind. Those of one kind keep their order."""

    def position(key: str) -> int:
        return [isinstance(fields[key].kind, kind) for kind in kinds].index(True)

    return {key: fields[key] for key in sorted(fields, key=position)}


def signs_of(fields: Mapping[str, KeyDeclaration], *, default: object) -> dict[str, int]:
    """Return the declared sign of each number that has this default."""
    return {
        key: field.kind.sign
        for key, field in fields.items()
        if isinstance(field.kind, DecimalNumber) and field.default == default
    }


def check_sign(numbers: Sequence[Decimal], sign: int) -> None:
    """Raise NeedsExamining if a number is on the wrong side of zero. A sign of 0 allows both."""
    if sign > 0 and min(numbers, default=ZERO) < ZERO:
        raise NeedsExamining
    if sign < 0 and max(numbers, default=ZERO) > ZERO:
        raise NeedsExamining
