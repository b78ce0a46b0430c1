"""From the bytes of a report to its rows and findings.

records splits text, JSON or a workbook into records, headers names the columns of a Table, cells
and numbers read single values, and assembly makes the rows. A new layout only has to make a Table.
"""

from datetime import date

from midp.common.findings import Finding, Refused
from midp.reading import limits
from midp.reading.formats import workbooks
from midp.reading.formats.decoding import decode
from midp.reading.formats.tibco import is_tibco
from midp.reading.records import text_records
from midp.reading.tables import Record
from midp.submissions.layouts import bmrs, headers, idd, tibco
from midp.submissions.layouts.assembly import Reading, assemble
from midp.submissions.layouts.table import Field, Table

__all__ = ["Reading", "read_report", "read_value"]


def read_report(
    content: bytes,
    *,
    provider: str | None = None,
    settlement_date: date | None = None,
    sheet: str | None = None,
) -> Reading:
    """Read a file, reporting every fault and raising none.

    A provider or a date stands in for a column that the file lacks, and otherwise selects rows.
    """
    try:
        limits.check_size(len(content))
        table = _table(content, sheet)
        limits.check_rows(len(table.records), limits.MAX_ROWS)
        return assemble(table, provider, settlement_date)
    except Refused as refusal:
        return Reading(findings=refusal.findings)


def _table(content: bytes, sheet: str | None) -> Table:
    findings: list[Finding] = []
    if workbooks.is_workbook(content):
        records = workbooks.records(content, _score, sheet)
    else:
        text = decode(content)
        if idd.is_idd(text):
            return idd.table(text)
        if is_tibco(text):
            return tibco.table(text)
        records, findings = text_records(text, _score)
    return headers.tabulate(bmrs.unwrap(records, findings), findings)


def _score(record: Record) -> int:
    return max(headers.score(record), bmrs.score(record))


def read_value(
    settlement_date: str, settlement_period: str, price: str, volume: str, *, provider: str
) -> Reading:
    """Check one period's value as a line of a report would be checked."""
    fields = [Field.DATE, Field.PERIOD, Field.PRICE, Field.VOLUME]
    table = Table(
        headings=[field.value for field in fields],
        columns={field: index for index, field in enumerate(fields)},
        records=[(None, [settlement_date, settlement_period, price, volume])],
    )
    try:
        return assemble(table, provider, None)
    except Refused as refusal:
        return Reading(findings=refusal.findings)
