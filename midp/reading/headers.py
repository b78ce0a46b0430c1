"""Finding the header among a file's first records, and what each of its columns holds."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from midp.common.findings import Finding, Refused
from midp.reading import cells
from midp.reading.choices import IGNORE, heading_name, positions_of
from midp.reading.excerpts import excerpt
from midp.reading.file_kinds import WIDEST_HEADER, Column, FileKind, Heading
from midp.reading.header_shape import likely_header
from midp.reading.raw_cells import SEARCH_DEPTH, Record, named_width
from midp.reading.units import unit_in, wrong_unit

_FULL_HEADER = 4  # Columns named by a record that is surely the header.
_HEADINGS_LISTED = 20

Columns = dict[str, tuple[int, Heading]]  # By key: each column's position, and its heading.


class Header(NamedTuple):
    """A table's header, and the other records that were searched for it."""

    line: int | None
    headings: list[str]
    rows: list[list[str]]  # As written, on one row or two. Joined files repeat them.
    above: list[Record]
    below: list[Record]


def find_header(top: list[Record], kind: FileKind) -> Header:
    """Find the header among a table's first records. Raises Refused if there is none.

    It is the record that names most columns, or else one that looks like headings.
    """
    scores = [kind.score(record) for record in top[:SEARCH_DEPTH]]
    best = max(scores, default=0)
    # The first full header, so that a later one cannot hide the rows above it.
    at = next((i for i, score in enumerate(scores) if score >= min(best, _FULL_HEADER)), 0)
    # A title such as "Date, 7 May, Provider, APX" names two columns as well.
    is_doubtful = best < 2 or (best == 2 and any(re.search(r"\d", cell) for cell in top[at][1]))
    if is_doubtful and (likely := likely_header(top)) is not None:
        at = likely
    elif not best:
        raise Refused([_no_header(top, kind)])
    header = _header_at(at, top, kind)
    if kind.score((None, header.headings)) < 2 and at != likely_header(top):
        raise Refused([_no_header(top, kind)])
    return header


def _header_at(at: int, top: list[Record], kind: FileKind) -> Header:
    """Return a record as the header, joined to the one above or below if that names more."""
    line, headings = top[at]
    header = Header(line, headings, [headings], top[:at], top[at + 1 :])
    for upper in (at - 1, at):
        rows = [row for _, row in top[max(upper, 0) : upper + 2]]
        if len(rows) < 2 or any(cells.FIGURE.fullmatch(cell) for row in rows for cell in row):
            continue
        joined = _join_rows(rows[0], rows[1], kind)
        if _count_known(joined, kind) > _count_known(header.headings, kind):
            lower_line, _ = top[upper + 1]
            header = Header(lower_line, joined, rows, top[: upper + 1], top[upper + 2 :])
    return header


def _count_known(headings: list[str], kind: FileKind) -> int:
    return len({each for each in headings[:WIDEST_HEADER] if _is_known(each, kind)})


def _is_known(heading: str, kind: FileKind) -> bool:
    is_chosen = heading_name(heading) in (heading_name(each) for _, each in kind.chosen.columns)
    return is_chosen or bool(kind.heading(heading)) or kind.knows(heading)


def _join_rows(upper: list[str], lower: list[str], kind: FileKind) -> list[str]:
    """Join a header's two rows into one, so that "APX" over "Price" gives "APX Price".

    A merged cell leaves its text only in the first column that it spans, so that text is carried to
    the right.
    """
    headings, span = [], ""
    is_title = not "".join(upper[1:]).strip()
    for high, low in zip_longest(upper, lower, fillvalue=""):
        if not is_title and high.strip():
            span = high.strip()
        elif not low.strip():
            span = ""
        both = f"{span} {low}".strip()
        headings.append(next((each for each in (both, low) if _is_known(each, kind)), both))
    return headings


def name_columns(
    headings: list[str], line: int | None, kind: FileKind
) -> tuple[Columns, list[Finding]]:
    """Return the columns that the headings name, and errors for repeats and wrong units."""
    columns: Columns = {}
    faults = []
    for index, heading in kind.recognised(headings):
        column, text = heading.column, excerpt(headings[index])
        first, _ = columns.setdefault(column.key, (index, heading))
        if first != index:
            remedy = f"Remove or rename one of them{_or_choose(column, kind)}."
            message = (
                f"Columns {first + 1} and {index + 1} both look like the {column.title} column. "
            )
            faults.append(
                Finding.error(
                    "repeated_column", message + remedy, line=line, column=text, given=text
                )
            )
        elif column.unit and (
            not column.unit.accepts(heading.unit) or column.unit.is_denied_by(headings[index])
        ):
            faults.append(wrong_unit(column.noun, column.unit, text, line))
    return columns, faults


def missing_column_errors(
    columns: Columns, headings: list[str], line: int | None, kind: FileKind
) -> list[Finding]:
    """Return an error for each column that was chosen, or is needed, and is not there."""
    if absent := [
        Finding.error(
            "no_such_column",
            f'No column is headed "{excerpt(chosen)}", which was chosen as {field}. The headings '
            f"are {_listed(headings)}.",
            line=line,
            given=excerpt(chosen),
        )
        for field, chosen in kind.chosen.columns
        if field != IGNORE and not positions_of(chosen, headings)
    ]:
        return absent
    if len(columns) < 2:
        return [_no_header([(line, headings)], kind, headings)]
    stood_for = {key for _, heading in columns.values() for key in heading.column.stands_for}
    return [
        missing_column(column, headings, line, kind)
        for column in kind.columns
        # What may be written once, outside the rows, is looked for there first.
        if column.required and not column.carried and column.key not in columns.keys() | stood_for
    ]


def moved_choice_errors(header: Header, reshaped: list[str], kind: FileKind) -> list[Finding]:
    """Return an error for each column chosen by a number that reshaping gave to another."""
    return [
        Finding.error(
            "no_such_column",
            f"Column {chosen} cannot be chosen by its number in a wide file. Give it a heading.",
            line=header.line,
            given=chosen,
        )
        for _, chosen in kind.chosen.columns
        for at in positions_of(chosen, header.headings)
        if heading_name(header.headings[at]) != heading_name(chosen)
        and header.headings[: at + 1] != reshaped[: at + 1]
    ]


def missing_column(
    column: Column, headings: list[str], line: int | None, kind: FileKind | None = None
) -> Finding:
    """Return the error for a column that the header lacks."""
    name = column.title
    return Finding.error(
        "missing_column",
        f"The header has no {name} column: its headings are {_listed(headings)}. Add one, or head "
        f'the right column "{name}"{_or_choose(column, kind)}.',
        line=line,
        given=excerpt(",".join(headings)),
        expected=name,
    )


def faults_above(header: Header, columns: Columns) -> Iterator[Finding]:
    """Yield errors for data above the header, and for a wrong unit above its column.

    A line is data if it is over half as wide as the header, has a figure in a column with a unit,
    and has either a second such figure or a digit in a required placing column.
    """
    placing = [i for i, each in columns.values() if each.column.places and each.column.required]
    measured = [i for i, each in columns.values() if each.column.unit]
    for line, row in header.above:
        digits = {index for index, cell in enumerate(row) if re.search(r"\d", cell)}
        figures = [index for index in measured if index in digits and cells.is_figure(row[index])]
        filled = sum(bool(cell.strip()) for cell in row)
        is_wide = filled * 2 > named_width(header.headings)
        if figures and is_wide and (digits.intersection(placing) or len(figures) > 1):
            message = (
                f"This line looks like data, but the header is on line {header.line}. Move the "
                "header up."
            )
            yield Finding.error("row_above_header", message, line=line)
        elif filled > 1 or not row[0].strip():  # A title is no one column's.
            yield from _wrong_units(line, row, columns)


def _wrong_units(line: int | None, row: list[str], columns: Columns) -> Iterator[Finding]:
    """Yield an error for each wrong unit over a column, unless it follows a "Label:"."""
    for index, (column, _) in columns.values():
        if column.unit and index < len(row) and (unit := unit_in(row[index])):
            has_a_label = index > 0 and row[index - 1].strip().endswith(":")
            if not has_a_label and not column.unit.accepts(unit):
                yield wrong_unit(column.noun, column.unit, row[index], line)


def _or_choose(column: Column, kind: FileKind | None) -> str:
    """Return the advice to use --column, if this kind of file allows it."""
    if kind is None or kind.choices is None:
        return ""
    return f", or say which it is (--column {column.key}=HEADING)"


def _listed(headings: list[str]) -> str:
    named = [f'"{excerpt(heading)}"' for heading in headings if heading.strip()]
    more = len(named) - _HEADINGS_LISTED
    return ", ".join(named[:_HEADINGS_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def _no_header(records: list[Record], kind: FileKind, headings: list[str] | None = None) -> Finding:
    """Return the error for a table with no header that we know.

    `headings` are those of a line that looks like a header, though it names too few columns.
    """
    line, row = records[0] if records else (None, [])
    example = ",".join(each.title for each in kind.columns if each.required or each.carried)
    message = f'No line names the columns. Begin the rows with a header such as "{example}".'
    if headings:
        choose = "" if kind.choices is None else ", or say what each holds (--column FIELD=HEADING)"
        message = (
            f"The headings {_listed(headings)} do not name the columns that are needed. Use "
            f'headings such as "{example}"{choose}.'
        )
    return Finding.error(
        "no_header", message, line=line, given=excerpt(",".join(row)), expected=example
    )
