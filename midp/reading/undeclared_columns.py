"""Columns that a kind does not declare. None that holds data is dropped without a word."""

import re
from collections.abc import Callable, Iterator, Mapping, Set
from decimal import Decimal
from functools import cache

from midp.common.findings import Finding
from midp.reading import cells, numbers
from midp.reading.cell_store import CellStore
from midp.reading.cells import CellFault
from midp.reading.excerpts import excerpt
from midp.reading.file_kinds import Column, FileKind
from midp.reading.grid import Grid
from midp.reading.raw_cells import letters
from midp.reading.status_columns import void_word_error
from midp.reading.units import is_energy_or_power, unit_in, wrong_unit
from midp.reading.values import Values

# Headings, as `letters` gives them. These are of a row counter, such as pandas' "Unnamed: 0".
INDEX = re.compile(r"|unnamed\d*|index|indexlevel\d|level\d|row(?:no|number|id)?|no|id")
_HARMLESS = re.compile("dataset|recordtype|count|totalrecords|next|previous")  # An API's envelope.
_NAMES_UNITS = re.compile("uom|units?(?:ofmeasure)?$")
_NAMES_PRICE = re.compile("price|vwap|^mip$")
_NAMES_DATE = re.compile("date|day")
_ON_TIMES = r"(?i)(?:all )?times (?:are|in|shown)\b"  # "All times are UTC"
_SAMPLE = 100  # Distinct cells.


class UndeclaredColumns:
    """Checks each column that is not read against those that are."""

    def __init__(
        self, kind: FileKind, grid: Grid, present: Set[str], values: Mapping[str, Values]
    ) -> None:
        """Take the keys of the declared columns that are `present`, and the values to compare."""
        self.kind, self.grid, self.present, self.values = kind, grid, present, values
        self.units_given: set[str] = set()  # Keys of the columns whose unit another one names.
        self.remarks_on_times: list[str] = []  # Such as "All times are UTC", in a column of notes.

    def check(self, position: int) -> Iterator[Finding]:
        """Yield the findings on one column: none if it is empty, harmless or only right units.

        It is an error if it gives a wrong unit, seems to void a row, looks like a declared column
        misspelt, or disagrees with one that was read. Any other column draws a warning.
        """
        heading, store = self.grid.headings[position], self.grid.columns[position]
        name, sample = letters(heading), _sample(store)
        if not sample or self._is_harmless(name, sample):
            return
        if _holds_units(name, sample):
            yield from self._check_units(heading, store)
            return
        if fault := void_word_error(heading, store):
            yield fault
            return
        self.remarks_on_times += [cell for cell in sample if re.match(_ON_TIMES, cell)]
        shown = excerpt(heading) or "with no heading"
        for column in self.kind.columns:
            if column.key not in self.present and _is_misspelt(column, name):
                message = (
                    f'The column "{shown}" may be the {column.title} column, and would be lost. If '
                    f'it is, head it "{column.title}". If it is something else, rename it.'
                )
                yield Finding.error("missing_column", message, column=shown, expected=column.title)
                return
            read = (
                _reader_for_comparison(column, heading, sample)
                if column.key in self.values
                else None
            )
            if read and (fault := self._disagreement(column, shown, store, read)):
                yield fault
                return
        yield ignored_column_warning(heading, sample[0])

    def _is_harmless(self, name: str, sample: list[str]) -> bool:
        """Whether a column is known to change nothing, or only counts the rows."""
        if _HARMLESS.fullmatch(name) or (name and re.fullmatch(self.kind.harmless, name)):
            return True
        return bool(INDEX.fullmatch(name)) and all(map(str.isdigit, sample))

    def _check_units(self, heading: str, store: CellStore) -> Iterator[Finding]:
        """Check each distinct cell of a column of units against the columns that it is about."""
        measured = [(c, c.unit) for c in self.kind.columns if c.unit and c.key in self.present]
        name, seen = letters(heading), {""}
        for index, cell in enumerate(store):
            if cell in seen or not cell.strip():
                continue
            seen.add(cell)
            unit = unit_in(cell)
            of_energy = re.search("vol|quantity|qty|energy", name) or is_energy_or_power(unit)
            of_money = bool(re.search("price|currency|ccy", name)) or not of_energy
            for column, wanted in measured:
                if wanted.is_price == of_money:
                    self.units_given.add(column.key)
                    if not unit or not wanted.accepts(unit):
                        yield wrong_unit(column.noun, wanted, cell, self.grid.line(index), heading)
                        return

    def _disagreement(
        self, column: Column, heading: str, store: CellStore, read: Callable[[str], object]
    ) -> Finding | None:
        """Return an error for the first row in which `store` and the declared column differ."""
        read = cache(read)
        for index, (cell, ours) in enumerate(zip(store, self.values[column.key], strict=True)):
            theirs = read(cell)
            if theirs is None or theirs == ours or isinstance(theirs, CellFault):
                continue
            if isinstance(ours, CellFault) or (ours is None and not isinstance(theirs, Decimal)):
                continue
            return Finding.error(
                "column_disagrees",
                f'The column "{heading}" gives {excerpt(cell)} where the {column.noun} would be '
                f"taken as {'empty' if ours is None else ours}. Check that this is the right "
                "file, and remove or rename the column that is not meant.",
                line=self.grid.line(index),
                column=heading,
                given=excerpt(cell),
                expected=str(ours),
            )
        return None


def ignored_column_warning(heading: str, example: str = "") -> Finding:
    """Return the warning that a column was not read."""
    named = f'"{excerpt(heading)}"' if heading.strip() else "with no heading"
    message = f"The column {named} was not read. If it matters, give it a heading that we know."
    return Finding.warning(
        "column_ignored", message, column=excerpt(heading) or None, given=excerpt(example) or None
    )


def _holds_units(name: str, sample: list[str]) -> bool:
    if re.search("currency|ccy", name) or all(len(unit_in(cell)) > 1 for cell in sample):
        return True
    return bool(_NAMES_UNITS.search(name)) and any(map(unit_in, sample))


def _is_misspelt(column: Column, name: str) -> bool:
    """Whether a heading holds a column's hint or is close to its title. Never without a hint."""
    if not column.hint:
        return False
    from difflib import SequenceMatcher

    return (
        bool(re.search(column.hint, name))
        or SequenceMatcher(None, name, letters(column.title)).ratio() > 0.85
    )


def _sample(store: CellStore) -> list[str]:
    """Return a column's first distinct cells that are not empty."""
    found: dict[str, None] = {}
    for block in store.blocks():
        found |= dict.fromkeys(filter(None, map(str.strip, block)))
        if len(found) >= _SAMPLE:
            break
    return list(found)[:_SAMPLE]


def _reader_for_comparison(
    column: Column, heading: str, sample: list[str]
) -> Callable[[str], object] | None:
    """Return how to read a column that may repeat the provider, date or price, or None."""
    name = letters(heading)
    if column.is_provider:
        return cells.provider_named
    if column.is_date:
        dated = _NAMES_DATE.search(name) or not any(c.replace(".", "").isdigit() for c in sample)
        return cells.read_day if dated and not cells.ABOUT_THE_FILE.search(heading) else None
    if column.key == "price" and isinstance(column.read, numbers.Quantity):
        exact = column.read._replace(places=20)
        reader = numbers.NumberReader(exact, sample, numbers.shows_decimal_commas(sample))
        return reader if _NAMES_PRICE.search(name) else None
    return None
