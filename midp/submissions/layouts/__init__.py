"""From the bytes of a report to its rows and findings, by way of `midp.reading`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import partial

from midp.common.findings import Finding, Refused
from midp.reading.budget import Budget
from midp.reading.choices import Choices, header_key
from midp.reading.finding_log import FindingLog
from midp.reading.formats import workbooks
from midp.reading.formats.decoding import decode, opening
from midp.reading.formats.tibco import is_tibco
from midp.reading.records import Part, read_parts
from midp.reading.table_reader import TableReader
from midp.submissions.layouts import idd, tibco
from midp.submissions.layouts.assembly import ParsedReport, assemble, assemble_all
from midp.submissions.layouts.columns import DATE, ONE_VALUE, PERIOD, PRICE, VOLUME
from midp.submissions.layouts.headers import REPORT, table_of
from midp.submissions.layouts.interpretation import Options

__all__ = ["ParsedReport", "read_report", "read_value"]

_IDD_LINE_MEMORY = 600  # As a line, as a record and in the checksum.


def read_report(
    content: bytes,
    *,
    provider: str | None = None,
    settlement_date: date | None = None,
    sheet: str | None = None,
    choices: Choices | None = None,
) -> ParsedReport:
    """Read a file, reporting every fault and raising none.

    A provider or a date stands in for a column that the file lacks, and otherwise selects rows.
    """
    log, budget, choices = FindingLog(), Budget(), choices or Choices()
    score = replace(REPORT, choices=choices).score
    try:
        own_format = partial(_read_idd_or_tibco, budget)
        parts = read_parts(content, score, log, sheet=sheet, own_format=own_format, budget=budget)
        tables = _with_one_header((table_of(part, log, choices) for part in parts), choices)
        reading = assemble_all(tables, log, provider, settlement_date)
    except Refused as refusal:
        reading = ParsedReport(findings=refusal.findings)
    reading.interpretation.options = Options(provider, settlement_date, sheet, choices)
    return reading


def _with_one_header(tables: Iterable[TableReader], choices: Choices) -> Iterator[TableReader]:
    """A column's number means nothing in a table with other headings, so that is refused."""
    by_number = any(heading.startswith("#") for _, heading in choices.columns)
    headers = set()
    for table in tables:
        headers.add(header_key(table.header.headings))
        if by_number and len(headers) > 1:
            message = "Columns were chosen by number, but this header differs. Send it by itself."
            raise table.log.refusal([Finding.error("mixed_headers", message)])
        yield table


def _read_idd_or_tibco(budget: Budget, content: bytes, packed: bool) -> list[Part] | None:
    """The table of an IDD file or a TIBCO archive, or None for any other file."""
    if not workbooks.is_text(content):
        return None
    start = opening(content)
    if idd.is_idd(start) and packed:
        message = "An IDD file is answered by its own sequence number. Send it unpacked, by itself."
        raise Refused.because("idd_bad_header", message)
    if idd.is_idd(start):
        lines = max(content.count(b"\n"), content.count(b"\r"))
        budget.spend(lines * _IDD_LINE_MEMORY)
        return [idd.table(decode(content, budget))]
    return [tibco.table(content, budget)] if is_tibco(start) else None


def read_value(
    settlement_date: str, settlement_period: str, price: str, volume: str, *, provider: str
) -> ParsedReport:
    """Check one period's value as a line of a report would be checked."""
    values = [settlement_date, settlement_period, price, volume]
    try:
        part = Part.of([(None, [DATE, PERIOD, PRICE, VOLUME]), (None, values)], [])
        return assemble(TableReader(part, ONE_VALUE, FindingLog()), provider, None)
    except Refused as refusal:
        return ParsedReport(findings=refusal.findings)
