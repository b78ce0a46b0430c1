"""Read a report of Market Index Data, in any of its layouts, into rows and findings.

`read_report` is the way in. `midp.reading` turns the bytes into tables, and this package knows what
a report's columns and shapes are. It needs neither Django nor a database.
"""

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
from midp.submissions.layouts.rows import ReportRow

__all__ = ["Choices", "Finding", "ParsedReport", "ReportRow", "read_report", "read_value"]

_IDD_LINE_MEMORY = 600  # Bytes for each line: as text, as a record and in the checksum.


def read_report(
    content: bytes,
    *,
    provider: str | None = None,
    settlement_date: date | None = None,
    sheet: str | None = None,
    choices: Choices | None = None,
) -> ParsedReport:
    """Read the bytes of a Market Index Data report into rows and findings.

    The format and layout are recognised from the content: delimited text, a workbook, JSON, XML,
    Parquet, a legacy BMRS file, an IDD file or a TIBCO archive. Nothing is stored.

    A faulty file raises nothing: each fault is a `Finding` in the result. The sound rows may be
    returned beside the errors, so check `Finding.is_error` before using them. Only checks that
    need nothing but the file are made. Whether a day is complete, or a volume reaches its
    threshold, is not among them.

    Args:
        content: The whole file.
        provider: A provider's id. It stands in for a provider column that the file lacks.
            Rows that name another provider are left out, with a warning.
        settlement_date: A Settlement Day. It stands in for a date column that the file lacks.
            Rows of other days are left out, with a warning.
        sheet: The name of the one sheet of a workbook to read.
        choices: How to read what the file leaves open: the zone of its times, whether they are
            starts or ends of periods, and which column holds which field.

    Returns:
        The rows, the findings, and an account of how the file was read.

    >>> content = b"Date,Period,Price,Volume\\n2024-05-07,1,41.25,501.150"
    >>> report = read_report(content, provider="APXMIDP")
    >>> [(row.settlement_period, str(row.price)) for row in report.rows], report.findings
    ([(1, '41.25')], [])
    """
    log, budget, choices = FindingLog(), Budget(), choices or Choices()
    score = replace(REPORT, choices=choices).score
    try:
        own_format = partial(_read_idd_or_tibco, budget)
        parts = read_parts(content, score, log, sheet=sheet, own_format=own_format, budget=budget)
        tables = _with_one_header((table_of(part, log, choices) for part in parts), choices)
        report = assemble_all(tables, log, provider, settlement_date)
    except Refused as refusal:
        report = ParsedReport(findings=refusal.findings)
    report.interpretation.options = Options(provider, settlement_date, sheet, choices)
    return report


def _with_one_header(tables: Iterable[TableReader], choices: Choices) -> Iterator[TableReader]:
    """Pass the tables on, refusing any whose header differs if columns were chosen by number.

    A column's number means nothing in a table with other headings.
    """
    by_number = any(heading.startswith("#") for _, heading in choices.columns)
    headers = set()
    for table in tables:
        headers.add(header_key(table.header.headings))
        if by_number and len(headers) > 1:
            message = "Columns were chosen by number, but this header differs. Send it by itself."
            raise table.log.refusal([Finding.error("mixed_headers", message)])
        yield table


def _read_idd_or_tibco(budget: Budget, content: bytes, packed: bool) -> list[Part] | None:
    """Return the table of an IDD file or a TIBCO archive, or None for any other file.

    `packed` says that the content came out of an archive, which an IDD file may not.
    """
    if not workbooks.is_text(content):
        return None
    start = opening(content)
    if idd.is_idd(start):
        if packed:
            message = (
                "An IDD file is answered by its own sequence number. Send it unpacked, by itself."
            )
            raise Refused.because("idd_bad_header", message)
        lines = max(content.count(b"\n"), content.count(b"\r"))
        budget.spend(lines * _IDD_LINE_MEMORY)
        return [idd.table(decode(content, budget))]
    return [tibco.table(content, budget)] if is_tibco(start) else None


def read_value(
    settlement_date: str, settlement_period: str, price: str, volume: str, *, provider: str
) -> ParsedReport:
    """Read one period's value, given as text, with the checks that a line of a report gets."""
    values = [settlement_date, settlement_period, price, volume]
    try:
        part = Part.of([(None, [DATE, PERIOD, PRICE, VOLUME]), (None, values)], [])
        return assemble(TableReader(part, ONE_VALUE, FindingLog()), provider, None)
    except Refused as refusal:
        return ParsedReport(findings=refusal.findings)
