"""A report in any of its layouts, as a table."""

from dataclasses import replace

from midp.common.findings import Finding
from midp.reading.log import Log
from midp.reading.records import Part
from midp.reading.table import Table
from midp.reading.tables import Record
from midp.submissions.layouts import bmrs, wide
from midp.submissions.layouts.columns import PLAIN

REPORT = replace(
    PLAIN,
    scored=lambda record: max(bmrs.score(record), wide.score(record)),
    knows=wide.knows,
    reshape=wide.reshape,
)
score = REPORT.score


def table_of(part: Part, log: Log) -> Table:
    return Table(bmrs.unwrap(part), REPORT, log)


def tabulate(records: list[Record], findings: list[Finding]) -> Table:
    return table_of(Part.of(records, findings), Log())
