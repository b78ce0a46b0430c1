from collections.abc import Iterable
from dataclasses import fields

from midp.common.findings import Finding
from midp.common.output.spreadsheets import Rows, csv_lines

COLUMNS = [field.name for field in fields(Finding)]


def findings_table(findings: Iterable[Finding]) -> Rows:
    yield COLUMNS
    for finding in findings:
        yield [getattr(finding, column) for column in COLUMNS]


def findings_csv(findings: Iterable[Finding]) -> str:
    return "".join(csv_lines(findings_table(findings)))
