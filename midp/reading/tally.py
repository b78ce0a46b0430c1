"""Counting a table's records, so that none can go missing between the file and its rows."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from enum import StrEnum

from midp.common.findings import Finding
from midp.reading.raw_cells import Record


class Skip(StrEnum):
    """Why a record gives no row."""

    RULE_LINE = "rule_line"
    UNITS = "units"
    TOTAL = "total"
    NOTE = "note"
    QUERY_FOOTER = "query_footer"
    REPEATED_HEADER = "repeated_header"
    EMPTY = "empty"
    VOID = "void"
    REPEAT = "repeat"
    OTHER_PROVIDER = "other_provider"
    OTHER_DAY = "other_day"
    OTHER_SUBJECT = "other_subject"
    OTHER_SHEET = "other_sheet"
    OTHER_FILE = "other_file"


class Tally:
    """What became of each record of one table. A record is known by its line."""

    def __init__(self) -> None:
        self._seen = array("q")
        self._framing: set[int] = set()
        self._merged: set[int] = set()
        self._skipped: dict[int, Skip] = {}
        self._skipped_unread: Counter[Skip] = Counter()

    def counting(self, records: Iterable[Record]) -> Iterator[Record]:
        """Pass the records on. From here, each must be accounted for before `close`."""
        remember = self._seen.append
        for record in records:
            if record[0]:
                remember(record[0])
            yield record

    def frame(self, line: int | None) -> None:
        """Record that a line is a title, a header or a control record, and so is not data."""
        if line:
            self._framing.add(line)

    def merge(self, line: int | None) -> None:
        """Record that a line's cells went into rows that bear another line's number."""
        if line:
            self._merged.add(line)

    def skip(self, line: int | None, reason: Skip) -> None:
        """Record why a line gives no row."""
        if line:
            self._skipped[line] = reason

    def skip_unread(self, count: int, reason: Skip) -> None:
        """Count records that were left out before they were split into cells."""
        self._skipped_unread[reason] += count

    def close(self, row_lines: Iterable[int | None]) -> list[Finding]:
        """Check that each record is among the rows or was skipped. Gives an error if not.

        Call it only if nothing else was in error, as a faulty record is neither.
        """
        lost = set(self._seen).difference(self._framing, self._merged)
        lost.difference_update(row_lines)
        # A wide line may give one row and have another left out.
        self._skipped = {line: why for line, why in self._skipped.items() if line in lost}
        if not (lost := lost.difference(self._skipped)):
            return []
        message = (
            f"{len(lost):,} of the file's {self.records:,} records gave no row, and no reason is "
            "known. The fault is the portal's: save the file as a plain CSV, and tell its operator."
        )
        return [Finding.error("records_lost", message, line=min(lost))]

    @property
    def records(self) -> int:
        """The number of records, less titles, headers and control records."""
        return len(self._seen) - len(self._framing) + self._skipped_unread.total()

    @property
    def skips(self) -> Counter[Skip]:
        """The number of records that were left out for each reason."""
        return Counter(self._skipped.values()) + self._skipped_unread
