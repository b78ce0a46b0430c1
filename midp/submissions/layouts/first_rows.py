"""The header and first rows of a report, to show a sender who must say how it is to be read."""

import hashlib
import json
from typing import NamedTuple

from midp.common.findings import Refused
from midp.reading.choices import MOST_COLUMNS, header_key
from midp.reading.headers import find_header
from midp.reading.log import Log
from midp.reading.records import read_parts
from midp.reading.tables import excerpt, named_width
from midp.submissions.layouts import bmrs
from midp.submissions.layouts.headers import REPORT, inferred_columns

ROWS_SHOWN = 5


class FirstRows(NamedTuple):
    headings: list[str]
    rows: list[list[str]]
    fields: dict[int, str]  # What the file itself shows a column to be, by position.

    @property
    def header_sha256(self) -> str:
        """The same for every file with this header, whatever its case and spacing."""
        return hashlib.sha256(json.dumps(header_key(self.headings)).encode()).hexdigest()


def first_rows(content: bytes, sheet: str | None = None) -> FirstRows | None:
    """Of the file's first table. None if it has no header, or a layout that leaves no choice."""
    try:
        part = next(read_parts(content, REPORT.score, Log(), sheet=sheet), None)
        if part is None or not part.top or any(map(bmrs.score, part.top)):
            return None
        header = find_header(part.top, REPORT)
    except Refused:
        return None
    headings = header.headings[: min(named_width(header.headings), MOST_COLUMNS)]
    rows = [(row + [""] * len(headings))[: len(headings)] for _, row in header.below[:ROWS_SHOWN]]
    fields = {at: heading.column.key for at, heading in REPORT.recognised(headings)}
    fields |= inferred_columns(header, REPORT).positions(headings)
    return FirstRows(headings, [list(map(excerpt, row)) for row in rows], fields)
