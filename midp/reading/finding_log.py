"""The findings on one file, however many sheets or files it holds."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, Unpack

from midp.common.findings import Details, Finding, Place, Refused, Severity, refuse_errors
from midp.reading import limits
from midp.reading.excerpts import excerpt
from midp.reading.tally import Tally

_TOO_MANY = "too_many_findings"


class Source(NamedTuple):
    """A file in an archive and a sheet in a workbook, each named only if there are several."""

    file: str = ""
    sheet: str = ""

    def __str__(self) -> str:
        names = [f'sheet "{excerpt(self.sheet)}"'] if self.sheet else []
        return " of ".join(names + ([f'"{excerpt(self.file)}"'] if self.file else []))


class RowOrigin(NamedTuple):
    """Where a row came from: its file or sheet, and its line."""

    source: Source
    line: int | None


class FindingLog:
    """Keeps findings up to the cap, and counts the errors past it."""

    def __init__(self, findings: Iterable[Finding] = ()) -> None:
        self.source = Source()
        self.errors = self.unlisted_errors = 0
        self.full = False
        self._kept: list[Finding] = []
        self._source_start = 0  # The index of the current source's first finding.
        self.outside_tables = Tally()  # Sheets and files that are not read.
        self.extend(findings)

    def begin(self, source: Source) -> None:
        """Start on another sheet or file, and sort the last one's findings by line."""
        self._kept[self._source_start :] = sorted(
            self._kept[self._source_start :], key=lambda f: f.line or 0
        )
        self.source, self._source_start = source, len(self._kept)

    def add(self, finding: Finding) -> None:
        """Keep a finding, with its sheet or file named in the message. Past the cap, only count."""
        self.errors += finding.is_error
        if self.full:
            self.unlisted_errors += finding.is_error
            return
        if any(self.source):
            finding = replace(finding, message=f"In {self.source}: {finding.message}")
        self._kept.append(finding)
        self.full = len(self._kept) >= limits.MAX_FINDINGS

    def extend(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            self.add(finding)

    def error(self, code: str, message: str, **details: Unpack[Details]) -> None:
        self.add(Finding.error(code, message, **details))

    def warning(self, code: str, message: str, **details: Unpack[Details]) -> None:
        self.add(Finding.warning(code, message, **details))

    def repeat(
        self,
        subject: str,
        first: RowOrigin,
        line: int | None,
        differing: tuple[str, str] | None,
        place: Place | None = None,
    ) -> None:
        """Log a row that is about the same `subject` as an earlier one.

        `differing` is what the two rows say, earlier first, or None if they agree. Agreeing is a
        warning and differing is an error. Raises Refused if they differ between the sheets of one
        workbook.
        """
        where: Place = {**(place or {}), "line": line}
        earlier = f"line {first.line}"
        if first.source != self.source:
            earlier += f" of {first.source}"
        if differing is None:
            message = f"Line {line} repeats {earlier}, {subject}. It counts once."
            self.warning("repeated_row", message, **where)
        elif first.source.file == self.source.file and first.source != self.source:
            names = ", ".join(f'"{excerpt(each.sheet)}"' for each in (first.source, self.source))
            message = f"The sheets {names} give {subject} differently. Name the sheet to read."
            raise Refused.because("sheet_ambiguous", message, expected=names)
        else:
            was, now = differing
            message = (
                f"{subject} is {was} on {earlier} but {now} on line {line}. Remove the wrong one."
            )
            self.error("conflicting_rows", message, given=now, expected=was, **where)

    def findings(self) -> list[Finding]:
        """End the current source and return the findings, saying so if the cap was reached."""
        self.begin(Source())
        closing = [_too_many(self.unlisted_errors)] if self.full else []
        return self._kept + closing

    def refusal(self, findings: Iterable[Finding]) -> Refused:
        """Add these findings, and return a Refused that carries the whole log.

        The last finding says why the reading stopped, so it is listed even past the cap.
        """
        given = list(findings)
        self.extend(given[:-1])
        if given and self.full:
            self.unlisted_errors += self._kept.pop().is_error
            self.full = False
        self.extend(given[-1:])
        return Refused(self.findings())

    def refuse_errors(self) -> None:
        """Raise Refused if any error has been logged."""
        if self.errors:
            refuse_errors(self.findings())


def capped(findings: list[Finding]) -> list[Finding]:
    """Cut a list that grew after reading back to the cap, keeping errors before warnings."""
    if len(findings) <= limits.MAX_FINDINGS:
        return findings
    closing = [each for each in findings if each.code == _TOO_MANY]
    rest = sorted((f for f in findings if f.code != _TOO_MANY), key=lambda each: not each.is_error)
    unlisted = sum(each.is_error for each in rest[limits.MAX_FINDINGS :])
    unlisted += sum(int(each.given or 0) for each in closing)
    return [*rest[: limits.MAX_FINDINGS], _too_many(unlisted)]


def _too_many(errors: int) -> Finding:
    message = (
        f"Only the first {limits.MAX_FINDINGS:,} findings are listed, which leaves out {errors:,} "
        "errors. Put these right and check the file again."
    )
    severity = Severity.ERROR if errors else Severity.WARNING
    return Finding(_TOO_MANY, severity, message, given=str(errors))
