"""From delimited text to records."""

import csv
import io
from collections.abc import Callable, Iterator
from itertools import islice

from midp.common.findings import Finding
from midp.reading import limits
from midp.reading.tables import SEARCH_DEPTH, Record

_DELIMITERS = ",;\t|"
# Enough text to hold any title and the header.
_SAMPLE = 65_536


def records(text: str, score: Callable[[Record], int]) -> tuple[list[Record], list[Finding]]:
    """Split on whichever delimiter reveals a header, which also steps over a `sep=` line."""
    tops = {
        delimiter: list(islice(_records(text[:_SAMPLE], delimiter, []), SEARCH_DEPTH))
        for delimiter in _DELIMITERS
    }
    delimiter = max(tops, key=lambda each: max(map(score, tops[each]), default=0))
    findings: list[Finding] = []
    found = list(islice(_records(text, delimiter, findings), limits.MAX_RECORDS + 1))
    limits.check_rows(len(found))
    limits.check_cells(len(found), max((len(cells) for _, cells in found), default=0))
    return found, findings


def _records(text: str, delimiter: str, findings: list[Finding]) -> Iterator[Record]:
    # Strict, or a quotation mark left open would swallow the lines after it unnoticed.
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    line = 1
    while True:
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error:
            limits.check_rows(len(findings))
            findings.append(
                Finding.error(
                    "unreadable_line",
                    "The line cannot be split into cells. Check that each quotation mark is "
                    "closed at the end of its cell.",
                    line=line,
                )
            )
        else:
            if any(cells):
                yield line, cells
        line = reader.line_num + 1
