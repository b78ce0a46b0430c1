"""Telling the lines below a header that cannot be rows: rules, units, totals and notes.

A line that could be a faulty row is none of these, and so is reported as a faulty row.
"""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from functools import cached_property

from midp.common.findings import Details, Finding
from midp.reading import cells, limits
from midp.reading.budget import FINDING
from midp.reading.excerpts import excerpt
from midp.reading.file_kinds import Column, FileKind
from midp.reading.grid import Grid
from midp.reading.raw_cells import letters
from midp.reading.tally import Skip
from midp.reading.units import unit_in, wrong_unit
from midp.reading.values import Values, is_readable, rows_with_no_place

# A cell that only draws a line: "-----", "|:---|", "====".
_RULE = re.compile(r"[-=_+|:*~ \u2013\u2014\u2500-\u257f]+")
# "(48 rows affected)", "48 rows in set", "[48 rows x 4 columns]"
_QUERY_FOOTER = re.compile(
    r"[(\[]?(\d[\d,]{0,11}) (?:rows?|records?)(?:\(s\))?"
    r"(?: (?:affected|selected|returned|retrieved|fetched|in set|x \d+ columns).{0,30})?[)\].]*",
    re.IGNORECASE,
)
# "Total", "Weighted average", "Baseload". Not a name such as "MAX-1".
_SUMMARY = re.compile(
    r"(?:(?:grand|daily|day|sub|overall|volume|weighted|wtd)[- .]*){0,3}"
    r"(?:totals?|sum|average|avg|mean|vwap|min(?:imum)?|max(?:imum)?|median|count|std(?:ev)?"
    r"|high(?:est)?|low(?:est)?|(?:base|peak|off.?peak) ?(?:load)?)\b(?![-_]?\d)",
    re.IGNORECASE,
)
# "* Provisional", "# comment", "Checked by: AB", "Source". Not a spreadsheet's "#N/A" or "#REF!".
_BEGINS_A_NOTE = re.compile(
    r"[*`©]|#(?![A-Z/0]+[!?]|N/A)|[^\W\d][^:]{0,40}:"
    r"|(?:notes?|sources?|generated|exported|downloaded|contains|copyright|end)\b",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\W\d_]{2}")  # Two letters together.


class NonRows:
    """The lines of a grid that cannot be rows, with the reason for each and any findings."""

    def __init__(
        self,
        grid: Grid,
        kind: FileKind,
        columns: Mapping[int, Column],
        placing: Mapping[int, Values],
    ) -> None:
        """Examine each line whose placing columns are faulty or all empty.

        `columns`, and the values of the `placing` ones, are by position.
        """
        self.grid, self.kind, self.columns = grid, kind, columns
        self.reasons: dict[int, Skip] = {}  # By row.
        self.findings: list[Finding] = []
        self.units_given: set[str] = set()  # Keys of the columns whose unit a line names.
        self._rows_at_last_footer = 0
        unreadable = 0
        for index in sorted(rows_with_no_place(list(placing.values()))):
            if line := grid.line(index):
                readable = {at for at, values in placing.items() if is_readable(values[index])}
                self._classify(index, line, readable)
                unreadable += not readable and index not in self.reasons
            if unreadable > limits.MAX_UNREADABLE_LINES:
                break

    def _classify(self, index: int, line: int, readable: set[int]) -> None:
        """Record why a line is to be skipped, unless it could be a row."""
        row = self.grid.row(index)
        if not readable and self._is_header(row):
            reason: Skip | None = Skip.REPEATED_HEADER
        else:
            reason = UnplacedLine(row, self.columns, readable).reason_to_skip()
        if reason is None:
            return
        rows_above = index - len(self.reasons)
        self.reasons[index] = reason
        if len(self.findings) <= limits.MAX_FINDINGS or reason not in (Skip.TOTAL, Skip.NOTE):
            found = list(self._findings_on(reason, line, row, rows_above))
            self.grid.budget.spend(len(found) * FINDING)
            self.findings += found

    def _is_header(self, row: list[str]) -> bool:
        """Whether a line has no figures and names three columns, or all if there are fewer."""
        names_columns = self.kind.score((None, row)) >= min(3, len(self.columns))
        return names_columns and not any(map(cells.is_figure, row))

    def _findings_on(
        self, reason: Skip, line: int, row: list[str], rows_above: int
    ) -> Iterator[Finding]:
        """Yield the findings on a skipped line.

        A query's footer may count all the rows above it, or those since the last footer.
        """
        where: Details = {"line": line, "given": excerpt(",".join(filter(None, row)))}
        if reason in (Skip.TOTAL, Skip.NOTE):
            message = f"This line is a {reason}, not a row of data, so it was left out."
            yield Finding.warning("line_skipped", message, **where)
        elif reason is Skip.UNITS:
            yield from self._check_units(line, row)
        elif reason is Skip.QUERY_FOOTER:
            rows_since = rows_above - self._rows_at_last_footer
            self._rows_at_last_footer = rows_above
            if _rows_counted(row) not in (rows_above, rows_since):
                message = f"This footer's count is not that of the rows above it, {rows_since:,}."
                yield Finding.warning("footer_count_mismatch", message, **where)
        elif reason is Skip.REPEATED_HEADER and _header_letters(row) != _header_letters(
            self.grid.headings
        ):
            message = (
                "This header differs from the first, so the rows below it could be misread. Put "
                "them in a file or on a sheet of their own."
            )
            yield Finding.error("second_header", message, **where)

    def _check_units(self, line: int, row: list[str]) -> Iterator[Finding]:
        """Record which columns a row gives units for, and yield an error for each wrong unit."""
        for position, column in self.columns.items():
            if column.unit and (unit := unit_in(row[position])):
                self.units_given.add(column.key)
                if not column.unit.accepts(unit):
                    yield wrong_unit(column.noun, column.unit, row[position], line)


class UnplacedLine:
    """A line whose date, period or whatever else says where a row belongs is not all readable."""

    def __init__(self, row: list[str], columns: Mapping[int, Column], readable: set[int]) -> None:
        """Sort a line's cells by position. `readable` has the placing columns that were read."""
        self.row = [cell.strip() for cell in row]
        self.columns, self.readable = columns, readable
        self.filled = [position for position, cell in enumerate(self.row) if cell]
        self.placing = [position for position, column in columns.items() if column.places]
        self.measures = [position for position, column in columns.items() if column.unit]
        self._fills_no_read_column = (
            not columns.keys() & self.filled
        )  # Only unread columns are filled.

    def reason_to_skip(self) -> Skip | None:
        """Return why the line cannot be a row, or None if it could be one."""
        texts = [self.row[position] for position in self.filled]
        is_only_an_index = len(texts) == 1 and texts[0].isdigit() and self._fills_no_read_column
        if not texts or is_only_an_index:
            return Skip.EMPTY
        if is_rule(texts):
            return Skip.RULE_LINE
        if _rows_counted(self.row) is not None:
            return Skip.QUERY_FOOTER
        if self._gives_units():
            return Skip.UNITS
        if self._is_total():
            return Skip.TOTAL
        return Skip.NOTE if self._is_note() else None

    @cached_property
    def _figure_count(self) -> int:
        """How many figures it has where a row has them, or anywhere if those are all empty."""
        positions = self.filled if self._fills_no_read_column else self.measures
        return sum(cells.is_figure(self.row[position]) for position in positions)

    def _gives_units(self) -> bool:
        """Whether a column of quantities holds a unit, with no digits in any and no place."""
        measures = [self.row[position] for position in self.measures]
        has_digits = any(re.search(r"\d", cell) for cell in measures)
        return not self.readable and not has_digits and any(map(unit_in, measures))

    def _is_total(self) -> bool:
        """Whether the line is a total: it has figures, and a label such as "Total".

        Each placing cell must be empty, readable or the label. If the label is not in a placing
        column, only a carried column such as the date may be readable.
        """
        labels = {position for position in self.filled if _SUMMARY.match(self.row[position])}
        misspelt = set(self.placing).intersection(self.filled) - self.readable - labels
        if misspelt or not self._figure_count:
            return False
        if labels.intersection(self.placing):
            return True
        if any(not self.columns[position].carried for position in self.readable):
            return False
        if labels.intersection(self.columns).difference(self.measures):
            return True
        # In a column that is not read, it may as well be the start of a comment.
        first = self.filled[0]
        return first in labels and (not self.readable or bool(_SUMMARY.fullmatch(self.row[first])))

    def _is_note(self) -> bool:
        """Whether the line is a note.

        Each figure and each readable placing cell is evidence of a row. A line that begins like a
        note, or fills only unread columns, may have one piece of such evidence. Any other may have
        none.
        """
        first = self.row[self.filled[0]]
        evidence = self._figure_count + len(self.readable)
        is_sentence = sum(bool(_WORD.search(word)) for word in first.split()) > 2
        if is_sentence or _BEGINS_A_NOTE.match(first) or self._fills_no_read_column:
            return evidence < 2
        needed = [position for position, column in self.columns.items() if column.required]
        is_as_full_as_a_row = all(self.row[position] for position in needed)
        # What is left of a line that was cut short is neither words nor a whole date.
        is_legible = bool(_WORD.search(first)) or isinstance(cells.read_date(first), date)
        return is_legible and not (evidence or is_as_full_as_a_row or self._has_lost_its_commas())

    def _has_lost_its_commas(self) -> bool:
        """Whether the first cell is a placing value and then a figure, as "EBCA 1200" is."""
        word, _, rest = self.row[self.filled[0]].partition(" ")
        reads = (self.columns[position].read for position in self.placing)
        places = any(callable(read) and is_readable(read(word)) for read in reads)
        return places and cells.is_figure(rest)


def is_rule(row: list[str]) -> bool:
    """Whether a line only draws a rule, as the one under a Markdown table's header does."""
    texts = [cell.strip() for cell in row if cell.strip()]
    return bool(texts) and all(map(_RULE.fullmatch, texts))


def _rows_counted(row: list[str]) -> int | None:
    """Return the count in a query's footer, such as "(48 rows affected)", or None."""
    match = _QUERY_FOOTER.fullmatch(",".join(filter(None, map(str.strip, row))))
    return int(match[1].replace(",", "")) if match else None


def _header_letters(headings: list[str]) -> str:
    return ",".join(map(letters, headings)).rstrip(",")
