"""Any other table with a header, such as trades, read as tolerantly as a report is."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeVar

from midp.findings import Finding, Refused
from midp.submissions.readers import headers, limits, numbers
from midp.submissions.readers.assembly import MAX_FINDINGS
from midp.submissions.readers.cells import Fault, fault_finding
from midp.submissions.readers.records import read_records
from midp.submissions.readers.tables import Number, Record, excerpt, named_width

T = TypeVar("T")


class NamedTable:
    """Read a column at a time. A fault is kept in `findings`, and leaves None in its place."""

    def __init__(
        self,
        content: bytes,
        names: Mapping[str, str],
        required: tuple[str, ...],
        *,
        sheet: str | None = None,
        max_bytes: int = limits.MAX_BYTES,
    ) -> None:
        """`names` gives each column a pattern for its heading's lower-case letters and digits."""
        self.patterns = {key: re.compile(pattern) for key, pattern in names.items()}
        records, self.findings = read_records(
            content, score=self._score, sheet=sheet, max_bytes=max_bytes
        )
        scores = [self._score(record) for record in records[: headers.SEARCH_DEPTH]]
        position = scores.index(max(scores)) if scores else 0
        line, self.headings = records[position] if records else (None, [])
        self.columns = self._columns(line, required)
        width, wanted = named_width(self.headings), list(self.columns.values())
        self.records = []
        for record in records[position + 1 :]:
            cells = record[1]
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            elif len(cells) > width and "".join(cells[width:]).strip():
                message = "The line has more cells than the header. Remove commas from its numbers."
                self.refuse("too_many_cells", message, line=record[0])
            blank = not cells[wanted[0]].strip() and not any(cells[i].strip() for i in wanted)
            if not blank and cells != self.headings:
                self.records.append(record)
        if not self.records:
            self.refuse("no_rows", "The file has a header but no rows.")
        self.lines = [line for line, _ in self.records]

    def refuse(self, code: str, message: str, **place: Any) -> None:
        if len(self.findings) < MAX_FINDINGS:
            self.findings.append(Finding.error(code, message, **place))

    def cells(self, key: str) -> list[str]:
        index = self.columns.get(key)
        return [""] * len(self.records) if index is None else [c[index] for _, c in self.records]

    def read(self, key: str, read: Callable[[str], T | Fault], *, blank: bool = False) -> list[Any]:
        """With `blank`, a cell or the whole column may be left out."""

        @lru_cache(maxsize=None, typed=True)
        def once(cell: str) -> T | Fault | None:
            return None if blank and not cell.strip() else read(cell)

        cells = self.cells(key)
        values = list(map(once, cells))
        if Fault in set(map(type, values)):
            heading = excerpt(self.headings[self.columns[key]])
            for index, value in enumerate(values):
                if isinstance(value, Fault):
                    values[index] = None
                    if len(self.findings) < MAX_FINDINGS:
                        place = {"line": self.lines[index], "column": heading}
                        self.findings.append(fault_finding(value, cells[index], **place))
        return values

    def numbers(
        self, quantities: Mapping[str, numbers.Quantity], *, blank: bool = False
    ) -> list[list[Decimal | None]]:
        """Columns that are read together, as any of them may show a decimal comma."""
        texts = {k: {c for c in self.cells(k) if not isinstance(c, Number)} for k in quantities}
        commas = numbers.shows_decimal_commas(set().union(*texts.values()))
        return [
            self.read(key, numbers.NumberReader(quantity, texts[key], commas), blank=blank)
            for key, quantity in quantities.items()
        ]

    def _matches(self, cells: list[str]) -> list[tuple[str, int]]:
        return [
            (key, index)
            for index, name in enumerate(map(headers.letters, cells[:256]))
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
