"""The header and first rows of a report, to show a sender who must say how it is to be read."""

import hashlib
import json
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from midp.common.findings import Refused
from midp.reading.choices import MOST_COLUMNS, header_key
from midp.reading.excerpts import excerpt
from midp.reading.finding_log import FindingLog
from midp.reading.headers import find_header
from midp.reading.raw_cells import Record, named_width
from midp.reading.records import Part, read_parts
from midp.submissions.layouts import bmrs
from midp.submissions.layouts.headers import REPORT, inferred_columns, with_numbered_header

ROWS_SHOWN = 5


class FirstRows(NamedTuple):
    """The headings and first few rows of one table, with long cells cut short."""

    headings: list[str]
    rows: list[list[str]]
    fields: dict[int, str]  # What the file itself shows a column to be, by position.
    sheet: str
    file: str  # Its file's name, if that is one of several in an archive.
    has_header: bool  # Otherwise the headings are only the columns' numbers.

    @property
    def header_sha256(self) -> str:
        """The hash of the headings, under which choices for them are remembered."""
        return _sha256(self.headings)


def first_rows(content: bytes, sheet: str | None = None) -> FirstRows | None:
    """Return the top of a file's first table.

    Return None if the file has no table, or a layout that leaves nothing to choose.
    """
    return next(each_table(content, sheet), None)


def each_table(
    content: bytes, sheet: str | None = None, known: Collection[str] = ()
) -> Iterator[FirstRows | None]:
    """Yield the top of each table in a file, or None for one that leaves nothing to choose.

    A sheet counts as a table if it has a report's columns, or if its header's hash is in `known`.
    """

    def score(record: Record) -> int:
        is_known = bool(known) and _sha256(record[1]) in known
        return len(REPORT.columns) if is_known else REPORT.score(record)

    with suppress(Refused):  # Reading the file will say what is wrong with it.
        yield from map(_first_rows, read_parts(content, score, FindingLog(), sheet=sheet))


def _first_rows(part: Part) -> FirstRows | None:
    """Return the top of a table, or None if it is empty, is BMRS or can be given no header."""
    if not part.top or any(map(bmrs.score, part.top)):
        return None
    try:
        headed = with_numbered_header(part, REPORT)
        header = find_header(headed.top, REPORT)
    except Refused:
        return None
    width = min(named_width(header.headings), MOST_COLUMNS)
    headings = header.headings[:width]
    rows = [(row + [""] * width)[:width] for _, row in header.below[:ROWS_SHOWN]]
    fields = {at: heading.column.key for at, heading in REPORT.recognised(headings)}
    fields |= inferred_columns(header, REPORT).positions(headings)
    shown = [list(map(excerpt, row)) for row in rows]
    return FirstRows(
        headings, shown, fields, part.sheet, part.source.file, has_header=headed is part
    )


def _sha256(headings: Sequence[str]) -> str:
    """Return a hash of the headings that ignores their case and spacing."""
    return hashlib.sha256(json.dumps(header_key(headings)).encode()).hexdigest()
