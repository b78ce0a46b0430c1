"""Any other table with a header, such as trades, read as tolerantly as a report is."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import islice
from operator import itemgetter
from typing import Any, TypeVar

from midp.common.findings import Finding, Place, Refused
from midp.reading import limits, numbers
from midp.reading.cells import CellFault, fault_finding
from midp.reading.formats import workbooks
from midp.reading.limits import MAX_FINDINGS
from midp.reading.records import read_records
from midp.reading.tables import SEARCH_DEPTH, Number, Record, excerpt, letters, named_width

T = TypeVar("T")

_BATCH = 1000


class _Remembering(dict[str, Any]):
    def __init__(self, read: Callable[[str], Any]) -> None:
        self.read = read

    def __missing__(self, cell: str) -> Any:
        return self.setdefault(cell, self.read(cell))


class NamedTable:
    """Read a column at a time. A fault is kept in `findings`, and leaves None in its place."""

    def __init__(
        self,
        content: bytes | list[Record],
        names: Mapping[str, str],
        required: tuple[str, ...],
        *,
        sheet: str | None = None,
        max_bytes: int = limits.MAX_BYTES,
    ) -> None:
        """`names` gives each column a pattern for its heading's lower-case letters and digits."""
        self.patterns = {key: re.compile(pattern) for key, pattern in names.items()}
        self.findings: list[Finding] = []
        if isinstance(records := content, bytes):
            records, self.findings = read_records(
                records, score=self._score, sheet=sheet, max_bytes=max_bytes
            )
        scores = [self._score(record) for record in records[:SEARCH_DEPTH]]
        position = scores.index(max(scores)) if scores else 0
        line, self.headings = records[position] if records else (None, [])
        # JSON's keys have no line.
        self.has_numbers = (
            line is None or not isinstance(content, bytes) or workbooks.is_workbook(content)
        )
        self.columns = self._columns(line, required)
        width, wanted = named_width(self.headings), list(self.columns.values())
        self.lines: list[int | None] = []
        self._cells: dict[str, list[str]] = {key: [] for key in self.columns}
        batch = []
        for line, cells in islice(records, position + 1, None):
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            elif len(cells) > width and "".join(cells[width:]).strip():
                message = "The line has more cells than the header. Remove commas from its numbers."
                self.refuse("too_many_cells", message, line=line)
            blank = not cells[wanted[0]].strip() and not any(cells[i].strip() for i in wanted)
            if not blank and cells != self.headings:
                self.lines.append(line)
                batch.append(cells)
            if len(batch) == _BATCH:
                self._transpose(batch)
        self._transpose(batch)
        if not self.lines:
            self.refuse("no_rows", "The file has a header but no rows.")

    def _transpose(self, batch: list[list[str]]) -> None:
        """While the rows are in the processor's cache, which a million are not."""
        for key, index in self.columns.items():
            self._cells[key] += map(itemgetter(index), batch)
        batch.clear()

    def refuse(self, code: str, message: str, **place: Any) -> None:
        if len(self.findings) < MAX_FINDINGS:
            self.findings.append(Finding.error(code, message, **place))

    def cells(self, key: str) -> list[str]:
        return self._cells.get(key) or [""] * len(self.lines)

    def read(
        self, key: str, read: Callable[[str], T | CellFault], *, blank: bool = False
    ) -> list[Any]:
        """With `blank`, a cell or the whole column may be left out."""

        def once(cell: str) -> T | CellFault | None:
            return read(cell) if cell.strip() else None

        cells = self.cells(key)
        each: Callable[[str], T | CellFault | None] = once if blank else read
        values: list[Any]
        # Each spelling is read once, unless they hardly repeat or a Number may equal some text.
        if len(set(cells[:5000])) < 4000 and not self.has_numbers:
            known = _Remembering(each)
            values = list(map(known.__getitem__, cells))
            kinds = set(map(type, known.values()))
        else:
            values = list(map(each, cells))
            kinds = set(map(type, values))
        if CellFault in kinds:
            heading = excerpt(self.headings[self.columns[key]])
            for index, value in enumerate(values):
                if isinstance(value, CellFault):
                    values[index] = None
                    if len(self.findings) < MAX_FINDINGS:
                        place: Place = {"line": self.lines[index], "column": heading}
                        self.findings.append(fault_finding(value, cells[index], **place))
        return values

    def numbers(
        self, quantities: Mapping[str, numbers.Quantity], *, blank: bool = False
    ) -> list[list[Decimal | None]]:
        """Columns that are read together, as any of them may show a decimal comma."""
        texts = {k: self._texts(k) for k in quantities}
        commas = numbers.shows_decimal_commas(set().union(*texts.values()))
        return [
            self.read(key, numbers.NumberReader(quantity, texts[key], commas), blank=blank)
            for key, quantity in quantities.items()
        ]

    def _texts(self, key: str) -> set[str]:
        cells = self.cells(key)
        return {c for c in cells if not isinstance(c, Number)} if self.has_numbers else set(cells)

    def _matches(self, cells: list[str]) -> list[tuple[str, int]]:
        return [
            (key, index)
            for index, name in enumerate(map(letters, cells[:256]))
            for key, pattern in self.patterns.items()
            if pattern.fullmatch(name)
        ]

    def _score(self, record: Record) -> int:
        return len(dict(self._matches(record[1])))

    def _columns(self, line: int | None, required: tuple[str, ...]) -> dict[str, int]:
        columns: dict[str, int] = {}
        for key, index in self._matches(self.headings):
            if columns.setdefault(key, index) != index:
                message = f"Two columns look like the {key.replace('_', ' ')}. Remove one."
                self.refuse("repeated_column", message, line=line)
        for key in required:
            if key not in columns:
                name = key.replace("_", " ")
                message = f'The header has no column "{name}". Check its name and its unit.'
                self.refuse("missing_column", message, line=line, expected=name)
        if any(finding.code.endswith("_column") for finding in self.findings):
            raise Refused(self.findings)
        return columns
