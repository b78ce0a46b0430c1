"""From the bytes of a report to its rows and findings.

decoding makes text, delimited splits it into a Table, headers names the columns, cells and
numbers read single values, and assembly makes the rows. A new layout only has to make a Table.
"""

from datetime import date

from midp.findings import Refused
from midp.submissions.readers.assembly import Reading, assemble
from midp.submissions.readers.decoding import decode
from midp.submissions.readers.delimited import split
from midp.submissions.readers.limits import check_size
from midp.submissions.readers.tables import Field, Table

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
        check_size(len(content))
        return assemble(split(decode(content)), provider, settlement_date)
    except Refused as refusal:
        return Reading(findings=refusal.findings)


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
