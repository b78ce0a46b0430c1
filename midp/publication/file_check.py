"""Checking a file for someone with no account. Nothing is stored."""

from dataclasses import dataclass
from datetime import date

from django.http import HttpResponseBase

from midp.common.findings import Finding
from midp.common.output.downloads import csv_download
from midp.common.output.spreadsheets import findings_table
from midp.reading.choices import Choices
from midp.submissions.intake.checks import DEFAULT_THRESHOLD, without_database
from midp.submissions.layouts import read_report
from midp.submissions.layouts.interpretation import ReadingJson
from midp.submissions.layouts.rows import ReportRow


@dataclass(frozen=True)
class CheckedFile:
    """The rows and findings of a checked file, and how it was read."""

    rows: list[ReportRow]
    findings: list[Finding]
    reading: ReadingJson | None = None

    @property
    def errors(self) -> int:
        """The number of findings that are errors."""
        return sum(finding.is_error for finding in self.findings)

    def download(self) -> HttpResponseBase:
        """Return the findings as a CSV download."""
        return csv_download("findings.csv", findings_table(self.findings))


def check_file(
    content: bytes,
    provider: str = "",
    settlement_date: date | None = None,
    sheet: str = "",
    allow_gaps: bool = False,
    choices: Choices | None = None,
) -> CheckedFile:
    """Read a report and make the checks that need no database, using the default threshold."""
    report = read_report(
        content,
        provider=provider or None,
        settlement_date=settlement_date,
        sheet=sheet or None,
        choices=choices,
    )
    findings = without_database(report, DEFAULT_THRESHOLD, allow_gaps=allow_gaps)
    return CheckedFile(report.rows, findings, report.interpretation.as_json())
