"""The cells below a header, held column by column, with the line that each row came from."""

from array import array
from collections.abc import Iterator, Set
from itertools import compress, islice

from midp.common.findings import Finding
from midp.reading.budget import CELL, RECORD, REFERENCE, Budget, size_of_texts
from midp.reading.cell_store import BLOCK, CellStore
from midp.reading.excerpts import excerpt
from midp.reading.raw_cells import Record, named_width

_LONGEST_OVERFLOW = 300
_COLUMN_MEMORY = 1000  # Its store, and the finding that it was not read.


class Grid:
    """A table's cells as text. A row is known by its index, from 0."""

    def __init__(
        self,
        headings: list[str],
        records: Iterator[Record],
        *,
        typed: bool,
        last_column_is_read: bool,
        budget: Budget,
        row_memory: int,
    ) -> None:
        """Take in all the records, spending the budget on them. Raises Refused.

        `typed` is whether a cell can be a Number, and `row_memory` the bytes that each row will
        take as values. Unless `last_column_is_read`, even an empty extra cell counts as an
        overflow: a stray delimiter could have shifted the row's cells without any other sign.
        """
        self.headings, self.typed = headings, typed
        self.budget, self._row_memory = budget, row_memory
        budget.spend(named_width(headings) * _COLUMN_MEMORY)
        self.lines = array("q")  # Zero for a row that has no line.
        self.columns = [CellStore(typed=typed) for _ in range(named_width(headings))]
        # For each row that is wider than the header: its width, and the text of the extra cells.
        self.overflows: dict[int, tuple[int, str]] = {}
        while block := list(islice(records, BLOCK)):
            self._add(block, last_column_is_read)

    def __len__(self) -> int:
        return len(self.lines)

    def line(self, index: int) -> int | None:
        """Return the line of the file that a row came from, if it has one."""
        return self.lines[index] or None

    def row(self, index: int) -> list[str]:
        """Return a row's cells. Any beyond the header are joined into one."""
        cells = [column[index] for column in self.columns]
        return [*cells, self.overflows[index][1]] if index in self.overflows else cells

    def drop(self, indexes: Set[int]) -> list[bool]:
        """Remove some rows. Return, for each row that there was, whether it is kept."""
        kept = [index not in indexes for index in range(len(self))]
        if self.overflows:
            moves = enumerate(compress(range(len(self)), kept))
            self.overflows = {to: self.overflows[at] for to, at in moves if at in self.overflows}
        self.lines = array("q", compress(self.lines, kept))
        for column in self.columns:
            column.drop(indexes)
        return kept

    def too_many_cells(self, index: int) -> Finding:
        """Return the error for a row of `overflows`."""
        width = len(self.columns)
        return Finding.error(
            "too_many_cells",
            f"The line has {self.overflows[index][0]} cells but the header names {width}. Remove "
            "any commas from its numbers, or give every column a heading.",
            line=self.line(index),
            given=excerpt(",".join(self.row(index))),
            expected=f"{width} cells",
        )

    def _add(self, block: list[Record], last_column_is_read: bool) -> None:
        """Store a block of records, padding short rows and recording those that overflow."""
        width = len(self.columns)
        self.budget.add_rows(len(block), width)
        self.budget.make_room(2 * len(block) * width * REFERENCE)  # Short rows are padded.
        # A typed cell keeps its place in a list, and any other is followed by a separator.
        cell_memory = REFERENCE if self.typed else 1
        self.budget.spend(len(block) * (self._row_memory + width * cell_memory))
        lines, rows = zip(*block, strict=True)
        if set(map(len, rows)) != {width}:
            for index, row in enumerate(rows, start=len(self)):
                # An unquoted comma shifts the cells after it, each of which may still read. A
                # trailing delimiter is harmless, unless an unread last column could hide a shift.
                may_be_shifted = not last_column_is_read and len(row) > len(self.headings)
                if may_be_shifted or "".join(row[width:]).strip():
                    self.budget.make_room(size_of_texts(row))
                    extra = ",".join(row[width:])[:_LONGEST_OVERFLOW]
                    self.budget.spend(RECORD + CELL + size_of_texts([extra]))
                    self.overflows[index] = len(row), extra
            rows = tuple([*row[:width], *[""] * (width - len(row))] for row in rows)
        self.lines.extend([line or 0 for line in lines] if None in lines else lines)
        for column, cells in zip(self.columns, zip(*rows, strict=True), strict=True):
            self.budget.spend(size_of_texts(cells))
            column.add(cells)
