"""The shape to which every layout is brought before its values are read."""

import re

# A line number, and the cells on that line.
Record = tuple[int | None, list[str]]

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


_CURRENCIES = str.maketrans({"€": "eur", "$": "usd"})


def letters(cell: str) -> str:
    return re.sub("[^a-z0-9]", "", cell[:100].lower().translate(_CURRENCIES))
