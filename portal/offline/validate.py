"""`midp-portal validate`: check a report with no database."""

import argparse
import json
import sys
from contextlib import nullcontext
from pathlib import Path

from midp.common.arguments import iso_date, parse_threshold
from midp.common.findings import Finding, Refused, summary_lines
from midp.common.garbage_collection import collector_paused
from midp.reading.limits import MAX_BYTES
from midp.submissions.intake.checks import DEFAULT_THRESHOLD, without_database
from midp.submissions.layouts import ParsedReport, read_report
from midp.submissions.layouts.options import add_choices, parse_choices
from midp.submissions.layouts.rows import ReportRow


def main(argv: list[str]) -> int:
    """Run the command, and return its exit status."""
    return _validate(_parser().parse_args(argv))


@collector_paused()
def _validate(options: argparse.Namespace) -> int:
    """Check the report and print the result. Return 1 if it has errors, and otherwise 0."""
    reading = _read(options)
    findings = without_database(reading, options.threshold, allow_gaps=options.allow_gaps)

    if options.json:
        report = {
            "rows": [row.as_json() for row in reading.rows],
            "findings": [finding.as_json() for finding in findings],
            "reading": reading.interpretation.as_json(),
        }
        print(json.dumps(report))
    elif options.csv:
        from midp.common.output.spreadsheets import findings_csv

        sys.stdout.buffer.write(findings_csv(findings).encode())
    else:
        remarks = [f"Taken as {reading.interpretation.summary}."] if reading.rows else []
        text = "\n".join([*summary_lines(findings), *remarks, _summary(reading.rows, findings)])
        # Findings quote the file, which may hold characters that the terminal lacks.
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "backslashreplace").decode(encoding))
    return 1 if any(finding.is_error for finding in findings) else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="midp-portal validate",
        description="Check a report of Market Index Data. Exits 0, or 1 if it has errors.",
    )
    parser.add_argument("file", metavar="FILE", help="the report, or - for standard input")
    parser.add_argument(
        "--provider", metavar="ID", help="read only this provider's rows, or supply the provider"
    )
    parser.add_argument(
        "--date", type=iso_date, help="read only this day's rows, or supply the date"
    )
    parser.add_argument(
        "--threshold",
        metavar="MWH",
        type=parse_threshold,
        default=DEFAULT_THRESHOLD,
        help="the Individual Liquidity Threshold (default: %(default)s)",
    )
    parser.add_argument(
        "--allow-gaps", action="store_true", help="make missing periods a warning, not an error"
    )
    parser.add_argument("--sheet", help="which sheet of a workbook, if several fit")
    add_choices(parser)
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print the rows and findings as JSON")
    output.add_argument("--csv", action="store_true", help="print the findings as CSV")
    return parser


def _read(options: argparse.Namespace) -> ParsedReport:
    """Read the report. A file or an option that cannot be read becomes a finding."""
    name = options.file
    try:
        choices = parse_choices(options.zone, options.times, options.column)
        with nullcontext(sys.stdin.buffer) if name == "-" else Path(name).open("rb") as file:
            content = file.read(MAX_BYTES + 1)  # Enough to know that it is too large.
    except Refused as refusal:
        return ParsedReport(findings=refusal.findings)
    except OSError as error:
        message = f"Cannot read {name}: {error.strerror}. Check the path."
        return ParsedReport(findings=[Finding.error("unreadable_file", message)])
    return read_report(
        content,
        provider=options.provider,
        settlement_date=options.date,
        sheet=options.sheet,
        choices=choices,
    )


def _summary(rows: list[ReportRow], findings: list[Finding]) -> str:
    """Return the closing line, which counts the rows, errors and warnings."""
    errors = sum(finding.is_error for finding in findings)
    read = _with_noun(len(rows), "row")
    if rows:
        providers = ", ".join(sorted({row.provider for row in rows}))
        days = sorted({row.settlement_date for row in rows})
        span = str(days[0]) if len(days) == 1 else f"{days[0]} to {days[-1]}"
        read += f" for {providers}, {span}"
    warnings = len(findings) - errors
    return f"Read {read}: {_with_noun(errors, 'error')}, {_with_noun(warnings, 'warning')}."


def _with_noun(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 row" or "1,200 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
