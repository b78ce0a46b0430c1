"""From the bytes of any file to the records of each table in it, whatever its columns mean."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import PurePosixPath
from typing import NamedTuple, Self

from midp.common.findings import Finding, Refused
from midp.reading import limits
from midp.reading.formats import archives, delimited, json_records, workbooks, xml_records
from midp.reading.formats.decoding import decode, opening, pieces
from midp.reading.log import Log, Source
from midp.reading.tables import SEARCH_DEPTH, Record, excerpt

Score = Callable[[Record], int]

_DATA_SUFFIXES = {".csv", ".tsv", ".json", ".jsonl", ".xml", ".parquet", ".xlsx", ".xls", ".ods"}


class Part(NamedTuple):
    """One table. `rest` follows `top` and is read once, while `findings` may grow."""

    top: list[Record]
    rest: Iterator[Record]
    findings: list[Finding]
    typed: bool  # Whether a cell can be a Number.
    source: Source = Source()
    sheet: str = ""

    @classmethod
    def of(cls, records: Iterable[Record], findings: list[Finding], *, typed: bool = True) -> Self:
        rest = iter(records)
        return cls(list(islice(rest, SEARCH_DEPTH + 2)), rest, findings, typed)

    def records(self) -> Iterator[Record]:
        return chain(self.top, self.rest)


# Reads a format that only one kind of file comes in, or gives None.
OwnFormat = Callable[[bytes, bool], list[Part] | None]


def read_parts(
    content: bytes,
    score: Score,
    log: Log,
    *,
    sheet: str | None = None,
    max_bytes: int = limits.MAX_BYTES,
    own_format: OwnFormat = lambda content, packed: None,
) -> Iterator[Part]:
    """`score` counts the columns that a record names. Raises Refused if nothing can be read."""
    limits.check_size(len(content), max_bytes)
    members = archives.unpack(content, max_bytes)
    for name, data in members:
        source = Source(name if len(members) > 1 else "")
        log.begin(source)
        optional = source.file and PurePosixPath(name).suffix.lower() not in _DATA_SUFFIXES
        try:
            parts = own_format(data, data is not content)
            if parts is None:
                parts = _parts(data, score, log, sheet)
                if optional and not any(score(each) > 1 for part in parts for each in part.top):
                    raise Refused.because("wrong_file_type", "")
        except Refused as refusal:
            if not optional or refusal.findings[0].code not in ("wrong_file_type", "empty_file"):
                raise log.refusal(refusal.findings) from None
            log.warning(
                "file_ignored", "This file holds no table, and was not read.", given=excerpt(name)
            )
            continue
        for part in parts:
            yield part._replace(source=Source(source.file, part.sheet if len(parts) > 1 else ""))


def _parts(content: bytes, score: Score, log: Log, sheet: str | None) -> list[Part]:
    if not workbooks.is_text(content):
        sheets, notes = workbooks.fitting_sheets(content, score, sheet)
        log.extend(notes)
        return [Part.of(each.records, [])._replace(sheet=each.name) for each in sheets]
    start = opening(content)
    if json_records.is_json(start):
        return [Part.of(json_records.records(decode(content)), [])]
    if xml_records.is_xml(start):
        return [Part.of(xml_records.records(decode(content), score), [])]
    findings: list[Finding] = []
    records = delimited.stream(pieces(content), delimited.delimiter(start, score), findings)
    return [Part.of(records, findings, typed=False)]


def read_records(
    content: bytes, *, score: Score, sheet: str | None = None, max_bytes: int = limits.MAX_BYTES
) -> tuple[list[Record], list[Finding]]:
    """Every non-empty record, headers included. Keys come first, as a header with no line."""
    log, found = Log(), list[Record]()
    for part in read_parts(content, score, log, sheet=sheet, max_bytes=max_bytes):
        found += part.records()
        log.extend(part.findings)
    return found, log.findings()
