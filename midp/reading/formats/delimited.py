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
from midp.reading.raw_cells import SEARCH_DEPTH, Record, likely_header

_DELIMITERS = ",;\t|"


def delimiter(opening: str, score: Callable[[Record], int]) -> str:
    """Whichever reveals a header, which also steps over a `sep=` line."""

    def best(each: str) -> tuple[int, int, int, int]:
        top = list(islice(stream([opening], each, []), SEARCH_DEPTH))
        named, at = max(map(score, top), default=0), likely_header(top)
        # One known heading proves less than a line of headings that we do not know.
        return named * (named > 1), 0 if at is None else len(top[at][1]), named, _width(top)

    return max((each for each in _DELIMITERS if each in opening), key=best, default=",")


def _width(top: list[Record]) -> int:
    """Of the middle line, for a file that has no header."""
    return len(top[len(top) // 2][1]) if top else 0


def stream(
    pieces: Iterable[str], delimiter: str, findings: list[Finding], budget: Budget | None = None
) -> Iterator[Record]:
    budget = budget or Budget.unlimited()
    line, count, widest = 1, 0, 0

    def buffers() -> Iterator[io.StringIO]:
        """Make room for each piece's cells before it is split. Quotes can join many pieces."""
        unfinished, last_line = 0, 0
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
                        limits.check_cells(count, widest := max(widest, len(cells)))
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error:
            limits.check_rows(count := count + 1)
            if len(findings) < limits.MAX_FINDINGS:
                message = (
                    "The line cannot be split into cells. Check that each quotation mark is closed "
                    "at the end of its cell."
                )
                budget.spend(FINDING)
                findings.append(Finding.error("unreadable_line", message, line=line))
            line = reader.line_num + 1
        else:
            limits.check_rows(count)
            return
