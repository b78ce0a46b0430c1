"""Finding the header among a file's first records, and what each of its columns holds."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from midp.common.findings import Finding, Refused
from midp.reading.kinds import WIDEST_HEADER, Column, Heading, Kind
from midp.reading.tables import SEARCH_DEPTH, Record, excerpt, named_width
from midp.reading.units import unit_in, wrong_unit

_FULL = 4  # Columns named by a record that is surely the header.
_FIGURE = re.compile(r"\W*\d[\d\W]*")


class Header(NamedTuple):
    line: int | None
    headings: list[str]
    rows: list[list[str]]  # As written, on one row or two. Joined files repeat them.
    above: list[Record]
    below: list[Record]


def find_header(top: list[Record], kind: Kind) -> Header:
    scores = [kind.score(record) for record in top[:SEARCH_DEPTH]]
    # The first full header, so that a later one cannot hide the rows above it.
    best = max(scores, default=0)
    at = next((i for i, score in enumerate(scores) if score >= min(best, _FULL)), None)
    if at is None:
        raise Refused([_no_header(top, kind)])
    line, headings = top[at]
    header = Header(line, headings, [headings], top[:at], top[at + 1 :])
    for upper in (at - 1, at):
        rows = [row for _, row in top[max(upper, 0) : upper + 2]]
        if len(rows) < 2 or any(_FIGURE.fullmatch(cell) for row in rows for cell in row):
            continue
        if _known(joined := _joined(rows[0], rows[1], kind), kind) > _known(header.headings, kind):
            header = Header(top[upper + 1][0], joined, rows, top[: upper + 1], top[upper + 2 :])
    if kind.score((None, header.headings)) < 2:
        raise Refused([_no_header(top, kind)])
    return header


def _known(headings: list[str], kind: Kind) -> int:
    return len(
        {each for each in headings[:WIDEST_HEADER] if kind.heading(each) or kind.knows(each)}
    )


def _joined(upper: list[str], lower: list[str], kind: Kind) -> list[str]:
    """A merged cell leaves its text in the first column that it spans."""
    headings, span = [], ""
    is_title = not "".join(upper[1:]).strip()
    for high, low in zip_longest(upper, lower, fillvalue=""):
        span = "" if is_title else high.strip() or (span if low.strip() else "")
        both = f"{span} {low}".strip()
        known = (each for each in (both, low) if kind.heading(each) or kind.knows(each))
        headings.append(next(known, both))
    return headings


def name_columns(
    headings: list[str], line: int | None, kind: Kind
) -> tuple[dict[str, tuple[int, Heading]], list[Finding]]:
    columns: dict[str, tuple[int, Heading]] = {}
    faults = []
    for index, heading in kind.recognised(headings):
        column, text = heading.column, excerpt(headings[index])
        if (first := columns.setdefault(column.key, (index, heading))[0]) != index:
            message = (
                f"Columns {first + 1} and {index + 1} both look like the {column.title} column. "
                "Remove or rename one of them."
            )
            faults.append(
                Finding.error("repeated_column", message, line=line, column=text, given=text)
            )
        elif column.unit and not column.unit.accepts(heading.unit):
            faults.append(wrong_unit(column.noun, column.unit, text, line))
    stood_for = {key for _, heading in columns.values() for key in heading.column.stands_for}
    faults += [
        missing_column(column, headings, line)
        for column in kind.columns
        if column.required and column.key not in columns.keys() | stood_for
    ]
    return columns, faults


def missing_column(column: Column, headings: list[str], line: int | None) -> Finding:
    name = column.title
    return Finding.error(
        "missing_column",
        f'The header has no {name} column. Add one, or head the right column "{name}".',
        line=line,
        given=excerpt(",".join(headings)),
        expected=name,
    )


def faults_above(header: Header, columns: dict[str, tuple[int, Heading]]) -> Iterator[Finding]:
    """Data that the header would hide, and a wrong unit written above its column."""
    placing = [i for i, each in columns.values() if each.column.places and each.column.required]
    measured = [i for i, each in columns.values() if each.column.unit]
    for line, row in header.above:
        digits = {index for index, cell in enumerate(row) if re.search(r"\d", cell)}
        figures = [index for index in measured if index in digits and _FIGURE.fullmatch(row[index])]
        wide = sum(bool(cell.strip()) for cell in row) * 2 > named_width(header.headings)
        if figures and wide and (digits.intersection(placing) or len(figures) > 1):
            message = (
                f"This line looks like data, but the header is on line {header.line}. Move the "
                "header up."
            )
            yield Finding.error("row_above_header", message, line=line)
            continue
        if sum(bool(cell.strip()) for cell in row) == 1 and row[0].strip():
            continue  # A title, which is no one column's.
        for index, (column, _) in columns.values():
            unit = unit_in(row[index]) if index < len(row) else ""
            is_labelled = index > 0 and index <= len(row) and row[index - 1].strip().endswith(":")
            if column.unit and unit and not is_labelled and not column.unit.accepts(unit):
                yield wrong_unit(column.noun, column.unit, row[index], line)


def _no_header(records: list[Record], kind: Kind) -> Finding:
    line, row = records[0] if records else (None, [])
    example = ",".join(each.title for each in kind.columns if each.required or each.carried)
    return Finding.error(
        "no_header",
        f'No line names the columns. Begin the rows with a header such as "{example}".',
        line=line,
        given=excerpt(",".join(row)),
        expected=example,
    )
