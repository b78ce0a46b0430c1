"""How a kind of file declares its columns. The declaration is all that `Table` needs."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from midp.reading import cells, zones
from midp.reading.cells import CellFault
from midp.reading.numbers import Quantity
from midp.reading.records import Part
from midp.reading.tables import Record, letters
from midp.reading.units import UNIT, Unit

WIDEST_HEADER = 256

# What a cell can be read as. None is an empty cell, where the column allows one.
Value = str | bool | int | Decimal | date | time | None


class Column(NamedTuple):
    """Patterns are matched against a heading's lower-case letters and digits."""

    key: str
    title: str
    names: str
    read: Callable[..., Value | CellFault] | Quantity = str.strip
    other_names: str = ""  # Could mean something else, so tried only if no heading has a name.
    stands_for: tuple[str, ...] = ()  # `other_names` are not tried if all these are there.
    hint: str = ""  # An unread heading that holds this is the column misspelt, and an error.
    required: bool = False
    blank: bool = False  # A cell may be empty, and is then None.
    unit: Unit | None = None
    flags: bool = False  # Among its numbers, yes and no are read as True and False.
    places: bool = False  # It says where a row belongs, so a total or a note cannot fill it.
    carried: bool = False  # It may be written once, above the header or on a group's first row.
    dated: bool = False  # Its cells begin with a date, whose order the whole file must settle.
    zoned: bool = False  # `read` is told `utc`: whether the heading names UTC.

    @property
    def noun(self) -> str:
        """What a sentence calls one of its values."""
        return self.read.name if isinstance(self.read, Quantity) else self.title

    @property
    def is_date(self) -> bool:
        return self.read in (cells.read_date, cells.read_day)

    @property
    def is_provider(self) -> bool:
        return self.read is cells.read_provider


class Heading(NamedTuple):
    column: Column
    unit: str


Reshaped = tuple[list[str], Iterable[Record]]


@dataclass(frozen=True, eq=False)
class Kind:
    columns: tuple[Column, ...]
    harmless: str = ""  # Headings of columns that change nothing, and go unread without a word.
    # For a kind with layouts of its own: how many columns a record stands for, whether a heading
    # is one of theirs, and the headings and rows of the plain table.
    scored: Callable[[Record], int] = lambda record: 0
    knows: Callable[[str], bool] = lambda heading: False
    reshape: Callable[[list[str], Iterable[Record], Part], Reshaped] | None = None
    # The key of a flag to set on a row that its status voids. Without one, the row is left out.
    void_flag: str = ""

    def __getitem__(self, key: str) -> Column:
        return next(column for column in self.columns if column.key == key)

    def score(self, record: Record) -> int:
        """How many of the columns a record names, which picks the header, delimiter and sheet."""
        named = {heading.column.key for _, heading in self.recognised(record[1][:WIDEST_HEADER])}
        return max(len(named), self.scored(record))

    def recognised(self, headings: list[str]) -> list[tuple[int, Heading]]:
        """The position and column of each heading that names one."""
        names = list(map(letters, headings))
        found = [(i, each) for i, text in enumerate(headings) if (each := _named(self, text[:100]))]
        taken, used = {heading.column.key for _, heading in found}, {index for index, _ in found}
        others = [
            (index, each)
            for index, text in enumerate(headings)
            if index not in used and (each := _loosely_named(self, text[:100]))
        ]
        present = taken | {heading.column.key for _, heading in others}
        found += [
            (index, heading)
            for index, heading in others
            if heading.column.key not in taken
            and not (heading.column.stands_for and present.issuperset(heading.column.stands_for))
        ]
        # What is harmless beside a column may still stand for it alone.
        meant = {h.column.key for i, h in found if not re.fullmatch(self.harmless, names[i])}
        found = [
            (index, heading)
            for index, heading in found
            if heading.column.key not in meant or not re.fullmatch(self.harmless, names[index])
        ]
        return sorted(found, key=lambda pair: pair[0])

    def heading(self, text: str) -> Heading | None:
        return _named(self, text[:100]) or _loosely_named(self, text[:100])


@lru_cache(maxsize=4096)
def _named(kind: Kind, text: str) -> Heading | None:
    """The column that has this heading as one of its usual names."""
    return _matching(kind, text, loosely=False)


@lru_cache(maxsize=4096)
def _loosely_named(kind: Kind, text: str) -> Heading | None:
    """By another name, or by any name with a provider or a date beside it, as in "APX Price"."""
    if found := _matching(kind, text, loosely=True):
        return found
    rest = text
    for match in chain(cells.providers_in(text), cells.dates_in(text)):
        rest = rest.replace(match[0], " ")
    if rest == text:
        return None
    found = _matching(kind, rest, loosely=False) or _matching(kind, rest, loosely=True)
    return found if found and found.column.unit else None


def _matching(kind: Kind, text: str, *, loosely: bool) -> Heading | None:
    name = letters(text)
    if not re.search("[a-z]", name):
        return None
    for column in kind.columns:
        pattern = column.other_names if loosely else column.names
        if pattern and (match := re.fullmatch(f"(?:{pattern}){UNIT if column.unit else ''}", name)):
            return Heading(column, match.groupdict().get("unit", ""))
    # A date or a time may have its zone beside its name.
    rest = zones.without_zones(text)
    found = _matching(kind, rest, loosely=loosely) if rest != text else None
    return found if found and found.column.places else None
