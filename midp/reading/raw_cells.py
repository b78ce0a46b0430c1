"""Records and their cells as text: the shape to which every format is brought."""

import re
from collections.abc import Callable

# A line number, and the cells on that line.
Record = tuple[int | None, list[str]]
# Counts the known columns that a record names.
Score = Callable[[Record], int]

_LONGEST_QUOTE = 60
_UNSTORABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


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


def excerpt(text: str) -> str:
    """Make a sender's text short, and safe to store in a finding or print on a terminal."""
    text = text.strip()
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return printable(text)


def printable(text: str) -> str:
    """Replace control characters and lone surrogates, which cannot be stored or printed."""
    return _UNSTORABLE.sub("\ufffd", text)


SEARCH_DEPTH = 50
_A_UNIT = re.compile(r"(?i)\W*(?:[a-z]{3} ?/ ?)?mwh?\W*")


_CURRENCIES = str.maketrans({"€": "eur", "$": "usd"})


def letters(cell: str) -> str:
    """Reduce a cell to lower-case letters and digits: "Price (€/MWh)" to "priceeurmwh".

    Headings are matched in this form. Only the first 100 characters count.
    """
    return re.sub("[^a-z0-9]", "", cell[:100].lower().translate(_CURRENCIES))


def likely_header(top: list[Record]) -> int | None:
    """Return the index of the record that looks like a header, whatever it says, or None.

    It is the first line with two or more cells, all of them words, that is over half as full as
    the line of figures below it. A title gives way to a line of headings under it.
    """
    for at, (_, row) in enumerate(top[:SEARCH_DEPTH]):
        filled = _filled(row)
        if len(filled) < 2 or not all(map(_is_words, filled)):
            continue
        # A rule or a row of units may come between the header and the figures.
        below = [cells for _, cells in top[at + 1 : at + 4]]
        data = next((cells for cells in below if count_figures(cells) >= 2), None)
        if data is None or _is_better_header(_filled(below[0]), than=filled):
            continue
        if 2 * len(filled) > len(_filled(data)):
            return at
    return None


def _is_better_header(following: list[str], than: list[str]) -> bool:
    """Whether the next line is all words and at least as full, and is not a row of units."""
    is_units = len(following) == len(than) and any(map(_A_UNIT.fullmatch, following))
    return len(following) >= len(than) and all(map(_is_words, following)) and not is_units


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell.strip()]


def _is_words(cell: str) -> bool:
    """Whether a cell has a letter or only signs, and does not begin like a date or a time."""
    return bool(re.search(r"[^\W\d_]|^\W+$", cell)) and not re.match(r"\s*\d+[-/.: ]", cell)


def count_figures(row: list[str]) -> int:
    """Count the cells that begin with a digit, after any signs. Dates and times count too."""
    return sum(bool(re.match(r"\W*\d", cell)) for cell in row)
