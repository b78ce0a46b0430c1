"""A msgspec struct that can be used as a named tuple is."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, ClassVar, Self

from msgspec import NODEFAULT, Struct, structs


class TupleStruct(Struct, frozen=True, gc=False):
    """A frozen record that unpacks, indexes, compares and hashes as the tuple of its fields.

    `Action` was released as a named tuple, so programs may use it as one. It is a struct because
    pricing makes and reads very many, and both are much quicker for a struct. It is not an
    instance of `tuple`.
    """

    _fields: ClassVar[tuple[str, ...]]
    _field_defaults: ClassVar[dict[str, object]]

    @classmethod
    def name_fields(cls) -> None:
        """Set `_fields` and `_field_defaults`. Call it once, after defining a subclass."""
        cls._fields = cls.__struct_fields__
        cls._field_defaults = {
            field.name: field.default
            for field in structs.fields(cls)
            if field.default is not NODEFAULT
        }

    @classmethod
    def _make(cls, values: Iterable[object]) -> Self:
        return cls(*values)

    def _asdict(self) -> dict[str, Any]:
        return structs.asdict(self)

    def _replace(self, **changes: object) -> Self:
        return structs.replace(self, **changes)

    def __iter__(self) -> Iterator[Any]:
        return iter(structs.astuple(self))

    def __len__(self) -> int:
        return len(self.__struct_fields__)

    def __getitem__(self, index: int | slice) -> Any:
        return structs.astuple(self)[index]

    def __eq__(self, other: object) -> bool:
        return structs.astuple(self) == _as_tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __lt__(self, other: object) -> bool:
        return structs.astuple(self) < _as_tuple(other)

    def __le__(self, other: object) -> bool:
        return structs.astuple(self) <= _as_tuple(other)

    def __gt__(self, other: object) -> bool:
        return structs.astuple(self) > _as_tuple(other)

    def __ge__(self, other: object) -> bool:
        return structs.astuple(self) >= _as_tuple(other)

    def __hash__(self) -> int:
        return hash(structs.astuple(self))

    def __add__(self, other: object) -> tuple[object, ...]:
        return structs.astuple(self) + _as_tuple(other)

    def __radd__(self, other: object) -> tuple[object, ...]:
        return _as_tuple(other) + structs.astuple(self)

    def count(self, value: object) -> int:
        return structs.astuple(self).count(value)

    def index(self, value: object) -> int:
        return structs.astuple(self).index(value)


Sequence.register(TupleStruct)


def _as_tuple(value: object) -> Any:
    return structs.astuple(value) if isinstance(value, TupleStruct) else value
