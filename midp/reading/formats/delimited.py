"""From delimited text to records."""

import csv
import io
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from midp.common.findings import Finding
from midp.reading import limits
from midp.reading.budget import CELL, FINDING, Budget, size_of_texts
from midp.reading.cell_store import BLOCK
from midp.reading.header_shape import likely_header
from midp.reading.raw_cells import SEARCH_DEPTH, Record

_DELIMITERS = ",;\t|"
_UNSPLITTABLE = (
    "The line cannot be split into cells. Check that each quotation mark is closed at the end of "
    "its cell."
)


def delimiter(opening: str, score: Callable[[Record], int]) -> str:
    """Return the delimiter that best reveals a header in the opening text.

    The best names most columns, if that is two or more. Next come the widest line that looks like
    a header, a single known heading, and the widest rows. A `sep=` line is not needed.
    """

    def rank(candidate: str) -> tuple[int, int, int, int]:
        top = list(islice(stream([opening], candidate, []), SEARCH_DEPTH))
        named, at = max(map(score, top), default=0), likely_header(top)
        header_width = 0 if at is None else len(top[at][1])
        return named if named > 1 else 0, header_width, named, _middle_width(top)

    return max((each for each in _DELIMITERS if each in opening), key=rank, default=",")


def _middle_width(top: list[Record]) -> int:
    """Count the cells of the middle line, for a file that has no header."""
    return len(top[len(top) // 2][1]) if top else 0


def stream(
    pieces: Iterable[str], delimiter: str, findings: list[Finding], budget: Budget | None = None
) -> Iterator[Record]:
    """Yield each non-empty record of the text. Raises Refused past a limit.

    A line that cannot be split is added to `findings`, and reading goes on.
    """
    budget = budget or Budget.unlimited()
    line = 1  # On which the next record begins.
    count = widest = 0  # The records so far, and the most cells in one.

    def buffers() -> Iterator[io.StringIO]:
        """Make room for each piece's cells before it is split. Quotes can join many pieces."""
        unfinished = 0  # Characters taken in since a record last ended.
        last_line = 0
        recent: deque[tuple[int, int]] = deque()  # The records before a piece, and its memory.
        for piece in pieces:
            unfinished = unfinished + len(piece) if line == last_line else 0
            if unfinished > limits.MAX_LINE:
                raise limits.line_too_long()
            last_line = line
            # The records of a block are all held until it is full.
            while len(recent) > 1 and recent[1][0] < count - BLOCK:
                recent.popleft()
            recent.append((count, piece.count(delimiter) * CELL + size_of_texts([piece])))
            budget.make_room(sum(size for _, size in recent))
            yield io.StringIO(piece, newline="")

    lines = chain.from_iterable(buffers())
    # Strict, or a quotation mark left open would swallow the lines after it unnoticed.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        try:
            for cells in reader:
                if any(cells):
                    count += 1
                    if len(cells) > widest or not count % 1024:
                        limits.check_rows(count)
                        widest = max(widest, len(cells))
                        limits.check_cells(count, widest)
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error:
            count += 1
            limits.check_rows(count)
            if len(findings) < limits.MAX_FINDINGS:
                budget.spend(FINDING)
                findings.append(Finding.error("unreadable_line", _UNSPLITTABLE, line=line))
            line = reader.line_num + 1
        else:
            limits.check_rows(count)
            return
