"""From the bytes of any file to the records of each table in it, whatever its columns mean."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import PurePosixPath
from typing import Self

from midp.common.findings import Finding, Refused
from midp.reading import limits, side_notes
from midp.reading.budget import Budget
from midp.reading.excerpts import excerpt
from midp.reading.finding_log import FindingLog, Source
from midp.reading.formats import archives, delimited, json_records, workbooks, xml_records
from midp.reading.formats.decoding import decode, opening, whole_lines
from midp.reading.formats.nested import Flattened
from midp.reading.raw_cells import SEARCH_DEPTH, Record, Score
from midp.reading.tally import Skip, Tally

_DATA_SUFFIXES = {".csv", ".tsv", ".json", ".jsonl", ".xml", ".parquet", ".xlsx", ".xls", ".ods"}
# The bytes that each table takes, and each of its notes.
_TABLE_MEMORY = 20_000
_NOTE_MEMORY = 500
# Refusals that only cause a file in an archive to be skipped, unless it is named as data.
_NOT_A_TABLE = {
    *("wrong_file_type", "empty_file", "unreadable_workbook"),
    *("bad_json", "bad_json_shape", "bad_xml"),
}


@dataclass(frozen=True)
class Part:
    """The records of one table: a whole file, or a sheet of a workbook.

    `top` has the first records, among which the header is sought. `rest` follows it and can be read
    only once. `findings` may grow while it is read.
    """

    top: list[Record]
    rest: Iterator[Record]
    findings: list[Finding]
    typed: bool  # Whether a cell can be a Number.
    source: Source = field(default_factory=Source)
    sheet: str = ""
    tally: Tally = field(default_factory=Tally)
    notes: Sequence[Record] = ()  # What the file says apart from the table, such as its metadata.
    budget: Budget = field(default_factory=Budget.unlimited)  # That of the whole file.

    @classmethod
    def of(cls, records: Iterable[Record], findings: list[Finding], *, typed: bool = True) -> Self:
        """Make a part of these records. Its tally then expects each to be accounted for."""
        tally = Tally()
        return cls([], iter(()), findings, typed, tally=tally).holding(tally.counting(records))

    def holding(self, records: Iterable[Record]) -> Self:
        """Return the same part with other records. Its tally still expects the original ones."""
        rest = iter(records)
        return replace(self, top=list(islice(rest, SEARCH_DEPTH + 2)), rest=rest)

    def records(self) -> Iterator[Record]:
        """Iterate over all the records. This uses up `rest`."""
        return chain(self.top, self.rest)


# Reads a format that only one kind of file comes in, or returns None. It is given a file's bytes,
# and whether they came out of an archive.
OwnFormat = Callable[[bytes, bool], list[Part] | None]


def read_parts(
    content: bytes,
    score: Score,
    log: FindingLog,
    *,
    sheet: str | None = None,
    max_bytes: int = limits.MAX_BYTES,
    own_format: OwnFormat = lambda content, packed: None,
    budget: Budget | None = None,
) -> Iterator[Part]:
    """Yield each table of a file, unpacking any archive. Raises Refused if it cannot be read.

    `score` counts the columns that a record names. In an archive of several files, one that is not
    named as data and holds no table is skipped with a warning.
    """
    limits.check_size(len(content), max_bytes)
    budget = budget or Budget()
    members = archives.unpack(content, max_bytes, budget)
    notes = [note for each in members if len(members) > 1 for note in side_notes.of_file(*each)]
    for name, data in members:
        source = Source(name if len(members) > 1 else "")
        log.begin(source)
        may_be_stray = bool(source.file) and not _is_named_as_data(name)
        try:
            parts = own_format(data, data is not content) or _read_by_format(
                data, score, log, sheet, budget
            )
        except Refused as refusal:
            if not may_be_stray or refusal.findings[0].code not in _NOT_A_TABLE:
                raise log.refusal(refusal.findings) from None
            parts = []
        else:
            has_header = any(score(each) > 1 for part in parts for each in part.top)
            parts = [] if may_be_stray and not has_header else parts
        if not parts:
            message = "This file holds no table, and was not read."
            log.warning("file_ignored", message, given=excerpt(name))
            log.outside_tables.skip_unread(1, Skip.OTHER_FILE)
        for part in parts:
            named = Source(source.file, part.sheet if len(parts) > 1 else "")
            # Each table goes through its own copy of what the whole file says.
            budget.spend(_TABLE_MEMORY + _NOTE_MEMORY * (len(part.notes) + len(notes)))
            yield replace(part, source=named, notes=[*part.notes, *notes], budget=budget)


def _is_named_as_data(name: str) -> bool:
    """Whether a file has a suffix such as .csv, and is neither hidden nor Office's lock file."""
    path = PurePosixPath(name)
    return path.suffix.lower() in _DATA_SUFFIXES and not path.name.startswith(("~", "."))


def _read_by_format(
    content: bytes, score: Score, log: FindingLog, sheet: str | None, budget: Budget
) -> list[Part]:
    """Read one unpacked file, in the format that its first bytes show."""
    if not workbooks.is_text(content):
        sheets, left = workbooks.choose_sheets(content, score, sheet, budget)
        log.extend([] if sheet else workbooks.unread_sheet_warnings(left))
        log.outside_tables.skip_unread(sum(len(each.records) for each in left), Skip.OTHER_SHEET)
        visible = (each for each in left if each.visible)
        notes = [note for each in visible for note in side_notes.of_sheet(each.name, each.records)]
        return [replace(Part.of(each.records, []), sheet=each.name, notes=notes) for each in sheets]
    start = opening(content)
    if json_records.is_json(start):
        return [_from_nested(json_records.read(decode(content, budget), score, budget))]
    if xml_records.is_xml(start):
        return [_from_nested(xml_records.read(decode(content, budget), score, budget))]
    findings: list[Finding] = []
    delimiter = delimited.delimiter(start, score)
    records = delimited.stream(whole_lines(content), delimiter, findings, budget)
    return [Part.of(records, findings, typed=False)]


def _from_nested(found: Flattened) -> Part:
    part = replace(Part.of(found.records, found.findings), notes=found.notes)
    for reason, count in found.skips.items():
        part.tally.skip_unread(count, reason)
    return part


def read_records(
    content: bytes, *, score: Score, sheet: str | None = None, max_bytes: int = limits.MAX_BYTES
) -> tuple[list[Record], list[Finding]]:
    """Return every non-empty record of a file, headers included, and the findings.

    The keys of JSON or XML come first, as a header with no line.
    """
    log, found = FindingLog(), list[Record]()
    for part in read_parts(content, score, log, sheet=sheet, max_bytes=max_bytes):
        found += part.records()
        log.extend(part.findings)
    return found, log.findings()
