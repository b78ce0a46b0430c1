"""Finding the header among a file's first records, and what each of its columns holds."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import pairwise, zip_longest
from typing import NamedTuple

from midp.common.findings import Finding, Refused
from midp.reading import cells
from midp.reading.kinds import WIDEST_HEADER, Column, Heading, Kind
from midp.reading.tables import SEARCH_DEPTH, Record, excerpt, named_width
from midp.reading.units import unit_in, wrong_unit

_FULL = 4  # Columns named by a record that is surely the header.
_FIGURE = re.compile(r"\W*\d[\d\W]*")
_A_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}|\d\d?(?:st|nd|rd|th)?[ -][a-z]{3,9}[ -]\d{4}", re.I
)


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
    """Data that the header would hide, and units that the figures are said to be in."""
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
        title = " ".join(filter(None, row[:WIDEST_HEADER]))
        for index, (column, own) in columns.values():
            if column.unit is None:
                continue
            if (
                index < len(row)
                and row[0].strip() != title.strip()
                and (unit := unit_in(row[index]))
            ):
                if not column.unit.accepts(unit) and not "".join(row).strip().endswith(":"):
                    yield wrong_unit(column.noun, column.unit, row[index], line)
            elif not own and column.unit.is_denied_by(title):
                yield wrong_unit(column.noun, column.unit, title, line)


def written_above(header: Header, column: Column, kind: Kind, sheet: str) -> str | None:
    """A value given once for the whole table: after its name, in a title, or as a sheet's name."""
    labelled, loose = set(), set()
    for _, row in header.above:
        words = [
            part.strip()
            for cell in row[:WIDEST_HEADER]
            for part in re.split("[:=]", cell, maxsplit=1)
        ]
        words = list(filter(None, words))
        for label, value in pairwise(words):
            if (heading := kind.heading(label)) and heading.column is column:
                labelled.add(value)
        if not cells.ABOUT_THE_FILE.search(title := " ".join(words)[:500]):
            loose.update(_values_in(title, column))
    found = labelled or loose or set(_values_in(sheet, column))
    return found.pop() if len(found) == 1 else None


def _values_in(title: str, column: Column) -> list[str]:
    if column.read is cells.read_provider:
        return cells.PROVIDER_ID.findall(title)
    dates = _A_DATE.findall(title) if column.is_date else []
    return [each for each in dates if isinstance(cells.read_date(each), date)]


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
