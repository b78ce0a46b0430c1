"""The memory, rows and cells that one file may use, shared by all that is packed inside it.

Each step estimates what it is about to need from sizes and counts, and spends that first. So a file
is refused before the memory is taken, and gets the same answer on every machine.
"""

import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Self

from midp.reading import large_files, limits
from midp.reading.cell_store import BLOCK
from midp.reading.raw_cells import Record

# In bytes, rounded up from what CPython was measured to use.
REFERENCE = 8
PLAIN_CELL = 60  # A text apart from its characters, and its place in a row.
CELL = 90  # The same for one that may be a Number.
RECORD = 160  # A row's list and its line number.
FINDING = 600
WIDEST_CHARACTER = 4  # One such character makes a whole text take this much for each.


class Budget:
    """What one file may use, and how much it has used. Sizes are in bytes."""

    def __init__(self, memory: int | None = None) -> None:
        self.memory = limits.READING_MEMORY if memory is None else memory
        self.spent = self.rows = self.cells = 0
        self.workbook_bytes = 0  # What its workbooks and Parquet files have unpacked to.
        self.is_large = False
        self._takes_turns = True

    @classmethod
    def unlimited(cls) -> Self:
        """Return a budget with no cap on memory, which never waits for a large file.

        It is for a command on its user's own files, or for values that came in no file.
        """
        budget = cls(sys.maxsize)
        budget._takes_turns = False
        return budget

    @property
    def left(self) -> int:
        """The bytes that may still be spent."""
        return self.memory - self.spent

    def spend(self, size: int) -> None:
        """Count memory that will be held until the file has been dealt with. Raises Refused."""
        self.make_room(size)
        self.spent += size

    def make_room(self, size: int) -> None:
        """Check that there is room for memory that is needed only briefly. Raises Refused.

        The memory is not counted as spent. If it makes the file large, this waits for its turn.
        """
        if size > self.left:
            raise limits.too_much_memory()
        if self.spent + size > limits.ORDINARY_MEMORY:
            self.treat_as_large()

    def add_rows(self, rows: int, columns: int) -> None:
        """Count rows of any of the file's tables. Raises Refused."""
        self.rows += rows
        self.cells += rows * columns
        limits.check_rows(self.rows, limits.MAX_ROWS)
        if self.cells > limits.MAX_CELLS:
            raise limits.too_many_cells(self.rows, columns)
        if self.rows > limits.ORDINARY_ROWS:  # Each may yet draw several findings.
            self.treat_as_large()

    def making_room(self, records: Iterable[Record], width: int = 0) -> Iterator[Record]:
        """Yield the records, checking that all of them would fit in memory. Raises Refused.

        It is for a layout that holds every record at once, each padded to `width` cells.
        """
        rest, size = iter(records), 0
        while block := list(islice(rest, BLOCK)):
            cells = list(chain.from_iterable(row for _, row in block))
            count = max(len(cells), len(block) * width)
            size += len(block) * RECORD + count * PLAIN_CELL + size_of_texts(cells)
            self.make_room(size)
            yield from block

    def treat_as_large(self) -> None:
        """Mark the file as large, and wait for its turn unless the budget is unlimited."""
        self.is_large = True
        if self._takes_turns:
            large_files.take_turn()


def size_of_texts(texts: Sequence[str]) -> int:
    """Return the most bytes that the texts' characters can take once they are joined."""
    length = sum(map(len, texts))
    return length if all(map(str.isascii, texts)) else length * WIDEST_CHARACTER
