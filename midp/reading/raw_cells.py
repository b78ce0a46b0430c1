"""Records and their cells as text: the shape to which every format is brought."""

import re
from collections.abc import Callable

# A line number, and the cells on that line.
Record = tuple[int | None, list[str]]
# Counts the known columns that a record names.
Score = Callable[[Record], int]

SEARCH_DEPTH = 50  # The records at the top of a table among which its header is sought.
_CURRENCIES = str.maketrans({"€": "eur", "$": "usd"})


class Number(str):
    """A cell that a workbook or JSON held as a number: "." is its decimal point."""

    __slots__ = ()


class Float32(Number):
    """A number that was held in four bytes, and so has only about seven digits."""

    __slots__ = ()


def names_utc(heading: str) -> bool:
    """Whether a heading mentions UTC or GMT."""
    return bool(re.search("utc|gmt", heading, re.I))


def named_width(headings: list[str]) -> int:
    """Count the columns, without the unnamed ones that spreadsheets leave at the end."""
    return max(index for index, heading in enumerate(headings) if heading.strip()) + 1


def letters(cell: str) -> str:
    """Reduce a cell to lower-case letters and digits: "Price (€/MWh)" to "priceeurmwh".

    Headings are matched in this form. Only the first 100 characters count.
    """
    return re.sub("[^a-z0-9]", "", cell[:100].lower().translate(_CURRENCIES))


def count_figures(row: list[str]) -> int:
    """Count the cells that begin with a digit, after any signs. Dates and times count too."""
    return sum(bool(re.match(r"\W*\d", cell)) for cell in row)
