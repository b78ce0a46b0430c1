"""The shape to which every layout is brought before its values are read."""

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
    return bool(re.search("utc|gmt", heading, re.I))


def named_width(headings: list[str]) -> int:
    """The number of columns, without the unnamed ones that spreadsheets leave at the end."""
    return max(index for index, heading in enumerate(headings) if heading.strip()) + 1


def excerpt(text: str) -> str:
    """A sender's text, made short and safe to store in a finding or to print on a terminal."""
    text = text.strip()
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return printable(text)


def printable(text: str) -> str:
    return _UNSTORABLE.sub("\ufffd", text)


SEARCH_DEPTH = 50
_A_UNIT = re.compile(r"(?i)\W*(?:[a-z]{3} ?/ ?)?mwh?\W*")


_CURRENCIES = str.maketrans({"€": "eur", "$": "usd"})


def letters(cell: str) -> str:
    return re.sub("[^a-z0-9]", "", cell[:100].lower().translate(_CURRENCIES))


def likely_header(top: list[Record]) -> int | None:
    """Where the header seems to be, whatever it says: a line of words just above one of figures."""
    for at, (_, row) in enumerate(top[:SEARCH_DEPTH]):
        filled = [cell for cell in row if cell.strip()]
        if len(filled) < 2 or not all(_is_words(cell) for cell in filled):
            continue
        # A rule or a row of units may come between.
        below = (cells for _, cells in top[at + 1 : at + 4])
        data = next((cells for cells in below if count_figures(cells) >= 2), None)
        following = [cell for cell in top[at + 1][1] if cell.strip()] if data else []
        is_outdone = len(following) >= len(filled) and all(map(_is_words, following))
        if len(following) == len(filled) and any(map(_A_UNIT.fullmatch, following)):
            is_outdone = False
        if data and not is_outdone and 2 * len(filled) > sum(bool(c.strip()) for c in data):
            return at
    return None


def _is_words(cell: str) -> bool:
    return bool(re.search(r"[^\W\d_]|^\W+$", cell)) and not re.match(r"\s*\d+[-/.: ]", cell)


def count_figures(row: list[str]) -> int:
    return sum(bool(re.match(r"\W*\d", cell)) for cell in row)
