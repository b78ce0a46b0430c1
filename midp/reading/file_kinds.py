"""How a kind of file declares its columns, and how headings are matched to them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import chain
from typing import NamedTuple

from midp.reading import cells, zones
from midp.reading.cells import CellFault
from midp.reading.choices import Choices, positions_of
from midp.reading.numbers import Quantity
from midp.reading.raw_cells import Record, letters
from midp.reading.records import Part
from midp.reading.time_cells import ClockTime
from midp.reading.units import UNIT, Unit

WIDEST_HEADER = 256

# What a cell can be read as. None is an empty cell, where the column allows one.
Value = str | bool | int | Decimal | date | time | ClockTime | None


class Column(NamedTuple):
    """One column that a kind of file may have, and how to recognise and read it.

    `names`, `other_names` and `hint` are regular expressions. They are matched against a heading's
    lower-case letters and digits, so "settlementdate" matches "Settlement Date".
    """

    key: str  # What the code calls it.
    title: str  # What messages call it.
    names: str
    read: Callable[..., Value | CellFault] | Quantity = str.strip
    other_names: str = ""  # Could mean something else, so tried only if no heading has a name.
    stands_for: tuple[str, ...] = ()  # `other_names` are not tried if all these are there.
    hint: str = ""  # An unread heading that holds this is the column misspelt, and an error.
    required: bool = False
    blank: bool = False  # A cell may be empty, and is then None.
    unit: Unit | None = None
    flags: bool = False  # Among its numbers, yes and no are read as True and False.
    # A "placing" column says where a row belongs, as a date or a period does. Totals lack these.
    places: bool = False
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
    """A recognised heading: its column, and any unit in it, such as "gbpmwh"."""

    column: Column
    unit: str


_NO_CHOICES = Choices()
Reshaped = tuple[list[str], Iterable[Record]]  # Headings, and the records below them.


@dataclass(frozen=True, eq=False)
class FileKind:
    """The columns of one kind of file, such as a report or a list of trades."""

    columns: tuple[Column, ...]
    harmless: str = ""  # Headings of columns that change nothing, and go unread without a word.
    # For a kind with layouts of its own: how many columns a record stands for, whether a heading
    # is one of theirs, and the headings and rows of the plain table.
    scored: Callable[[Record], int] = lambda record: 0
    knows: Callable[[str], bool] = lambda heading: False
    reshape: Callable[[list[str], Iterable[Record], Part], Reshaped] | None = None
    # The key of a flag to set on a row that its status voids. Without one, the row is left out.
    void_flag: str = ""
    choices: Choices | None = None  # What the sender has said, if this kind of file lets them.
    # The bytes that a row takes as values, and in what is made of them, apart from its text.
    row_memory: int = 2500

    @property
    def chosen(self) -> Choices:
        """The sender's choices, which are empty if this kind of file allows none."""
        return self.choices or _NO_CHOICES

    @cached_property
    def _names(self) -> "_Names":
        return _names_of(self.columns)

    def __getitem__(self, key: str) -> Column:
        return next(column for column in self.columns if column.key == key)

    def score(self, record: Record) -> int:
        """Count the columns that a record names. This picks the header, delimiter and sheet."""
        row = record[1][:WIDEST_HEADER]
        # Any line has a third column, so one that is chosen by number shows nothing.
        by_number = [chosen for _, chosen in self.chosen.columns if chosen.startswith("#")]
        numbered = {at for chosen in by_number for at in positions_of(chosen, row)}
        named = {heading.column.key for at, heading in self.recognised(row) if at not in numbered}
        return max(len(named), self.scored(record))

    def recognised(self, headings: list[str]) -> list[tuple[int, Heading]]:
        """Return the position and column of each heading that names one, from left to right.

        The sender's choices come first, then the columns' usual names, and then their other names.
        A column that one step finds is not looked for in the next.
        """
        chosen = self.chosen.positions(headings)
        declared = {column.key: column for column in self.columns}
        found = {at: Heading(declared[key], "") for at, key in chosen.items() if key in declared}
        unchosen = {at: text for at, text in enumerate(headings) if at not in chosen}
        found |= self._match_usual_names(unchosen, taken=_keys(found))
        unmatched = {at: text for at, text in unchosen.items() if at not in found}
        found |= self._match_other_names(unmatched, taken=_keys(found))
        # A harmless heading stands for a column only if no other heading does.
        harmless = {
            at
            for at in found
            if at in unchosen and re.fullmatch(self.harmless, letters(headings[at]))
        }
        named_by_others = {each.column.key for at, each in found.items() if at not in harmless}
        return [
            (at, found[at])
            for at in sorted(found)
            if at not in harmless or found[at].column.key not in named_by_others
        ]

    def heading(self, text: str) -> Heading | None:
        """Return the column that a text names by any of its names, ignoring choices, or None."""
        return _named(self._names, text[:100]) or _loosely_named(self._names, text[:100])

    def _match_usual_names(self, texts: dict[int, str], taken: set[str]) -> dict[int, Heading]:
        """Match headings, by position, to the columns whose keys are not `taken`."""
        return {
            at: heading
            for at, text in texts.items()
            if (heading := _named(self._names, text[:100])) and heading.column.key not in taken
        }

    def _match_other_names(self, texts: dict[int, str], taken: set[str]) -> dict[int, Heading]:
        """Match by looser names, leaving out a column if all that it stands for are present."""
        matches = {
            at: heading
            for at, text in texts.items()
            if (heading := _loosely_named(self._names, text[:100]))
        }
        present = taken | _keys(matches)
        return {
            at: heading
            for at, heading in matches.items()
            if heading.column.key not in taken
            and not (heading.column.stands_for and present.issuperset(heading.column.stands_for))
        }


def _keys(headings: dict[int, Heading]) -> set[str]:
    return {heading.column.key for heading in headings.values()}


@dataclass(frozen=True, eq=False)
class _Names:
    """A set of columns as one object, under which its headings are cached whatever is chosen."""

    columns: tuple[Column, ...]


_names_of = lru_cache(maxsize=32)(_Names)


@lru_cache(maxsize=4096)
def _named(kind: _Names, text: str) -> Heading | None:
    """Return the column that has this heading as one of its usual names."""
    return _matching(kind, text, loosely=False)


@lru_cache(maxsize=4096)
def _loosely_named(kind: _Names, text: str) -> Heading | None:
    """Return the column that has this heading as one of its other names.

    A column with a unit also matches by any name beside a provider or a date, as in "APX Price".
    """
    if found := _matching(kind, text, loosely=True):
        return found
    rest = text
    for match in chain(cells.providers_in(text), cells.dates_in(text)):
        rest = rest.replace(match[0], " ")
    if rest == text:
        return None
    found = _matching(kind, rest, loosely=False) or _matching(kind, rest, loosely=True)
    return found if found and found.column.unit else None


def _matching(kind: _Names, text: str, *, loosely: bool) -> Heading | None:
    """Return the first column whose `names`, or if `loosely` whose `other_names`, match."""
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
