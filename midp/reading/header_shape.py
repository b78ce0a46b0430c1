"""Recognise a header by its shape alone, for a file whose headings we do not know."""

import re

from midp.reading.raw_cells import SEARCH_DEPTH, Record, count_figures

_A_UNIT = re.compile(r"(?i)\W*(?:[a-z]{3} ?/ ?)?mwh?\W*")  # "MWh", "(GBP/MWh)"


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
