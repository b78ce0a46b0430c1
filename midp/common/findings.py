"""Findings: errors and warnings about input, the same on a page, in the API and in a terminal."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple, Self, TypedDict, Unpack


class Severity(StrEnum):
    """An error refuses the input. A warning does not."""

    ERROR = "error"
    WARNING = "warning"


class Place(TypedDict, total=False):
    """Where a finding applies."""

    line: int | None
    column: str | None
    provider: str | None
    settlement_date: date | None
    settlement_period: int | None


class Details(Place, total=False):
    """The optional fields of a Finding."""

    clause: str | None
    given: str | None
    expected: str | None


FindingJson = dict[str, str | int]


@dataclass(frozen=True)
class Finding:
    """An error or a warning, whose message says what is wrong and how to put it right.

    `code` is a stable name for programs. `clause` cites the Code. `column` is a file's heading, a
    form's field or a path in JSON. `given` and `expected` are the value found and what was wanted.
    """

    code: str
    severity: Severity
    message: str
    clause: str | None = None
    line: int | None = None
    column: str | None = None
    provider: str | None = None
    settlement_date: date | None = None
    settlement_period: int | None = None
    given: str | None = None
    expected: str | None = None

    @classmethod
    def error(cls, code: str, message: str, **details: Unpack[Details]) -> Self:
        return cls(code, Severity.ERROR, message, **details)

    @classmethod
    def warning(cls, code: str, message: str, **details: Unpack[Details]) -> Self:
        return cls(code, Severity.WARNING, message, **details)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        """Rebuild a finding from what `as_json` returned."""
        fields = data | {"severity": Severity(data["severity"])}
        if "settlement_date" in data:
            fields["settlement_date"] = date.fromisoformat(data["settlement_date"])
        return cls(**fields)

    @property
    def is_error(self) -> bool:
        return self.severity is Severity.ERROR

    def as_json(self) -> FindingJson:
        """Return the fields that are set, as whole numbers and strings."""
        return {
            name: value if isinstance(value, int) else str(value)
            for name, value in vars(self).items()
            if value is not None
        }

    def __str__(self) -> str:
        place = [f"line {self.line}"] if self.line else []
        place += [self.column] if self.column else []
        where = f" ({', '.join(place)})" if place else ""
        clause = f" [{self.clause}]" if self.clause else ""
        return f"{self.severity} {self.code}{where}: {self.message}{clause}"


class Refused(Exception):
    """Raised when a use case turns its input down. Nothing has been stored."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = list(findings)
        super().__init__("\n".join(summary_lines(each for each in self.findings if each.is_error)))

    @classmethod
    def because(cls, code: str, message: str, **details: Unpack[Details]) -> Self:
        """Return a refusal with a single error."""
        return cls([Finding.error(code, message, **details)])


class Conflict(Refused):
    """A refusal of input that is valid, but that what is stored does not allow."""


def refuse_errors(findings: list[Finding]) -> None:
    """Raise Refused with all of the findings, if any of them is an error."""
    if any(finding.is_error for finding in findings):
        raise Refused(findings)


def spans(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """Return the first and last of each run of consecutive numbers, in order."""
    found: list[tuple[int, int]] = []
    for number in sorted(set(numbers)):
        first = number
        if found and found[-1][1] == number - 1:
            first, _ = found.pop()
        found.append((first, number))
    return found


def name_periods(numbers: Iterable[int]) -> str:
    """Write periods for a sentence: "period 4", "periods 49 and 50", "periods 2, 7 and 36-47"."""
    parts: list[str] = []
    for first, last in spans(numbers):
        if last - first > 1:
            parts.append(f"{first}-{last}")
        else:
            parts.extend(map(str, range(first, last + 1)))
    if len(parts) == 1:
        return f"periods {parts[0]}" if "-" in parts[0] else f"period {parts[0]}"
    return f"periods {', '.join(parts[:-1])} and {parts[-1]}"


class FindingGroup(NamedTuple):
    """The first few findings of one code, how many `more` there are, and the lines of those."""

    shown: list[Finding]
    more: int
    places: str


def grouped(findings: Iterable[Finding], shown: int = 5) -> list[FindingGroup]:
    """Group findings by code, errors first, keeping the first `shown` of each code.

    Then one fault that is repeated on every line cannot crowd the others off a page.
    """
    by_code: dict[str, list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: not finding.is_error):
        by_code.setdefault(finding.code, []).append(finding)
    return [
        FindingGroup(
            alike[:shown], len(alike[shown:]), name_lines(each.line for each in alike[shown:])
        )
        for alike in by_code.values()
    ]


def summary_lines(findings: Iterable[Finding], shown: int = 5) -> Iterator[str]:
    """Yield lines for a terminal: the first few findings of each code, then a count of the rest."""
    for group in grouped(findings, shown):
        yield from map(str, group.shown)
        if group.more:
            places = f", on lines {group.places}" if group.places else ""
            yield f"... and {group.more:,} more {group.shown[0].code}{places}."


def name_lines(lines: Iterable[int | None], most: int = 8) -> str:
    """Write line numbers for a sentence, such as "2-7, 9", in at most `most` parts."""
    runs = spans(filter(None, lines))
    parts = [f"{first}-{last}" if first < last else str(first) for first, last in runs[:most]]
    return ", ".join(parts) + (" and later" if len(runs) > most else "")


def check_date(name: str, day: date, first: date, last: date) -> Iterator[Finding]:
    """Yield an error if `day` is outside the range. `name` is what the message calls it."""
    if not first <= day <= last:
        yield Finding.error(
            "date_out_of_range", f"Give {name} from {first} to {last}.", given=str(day)
        )


def check_given(name: str, text: str) -> Iterator[Finding]:
    """Yield an error if `text` is blank. `name` is what the message calls it."""
    if not text.strip():
        yield Finding.error("detail_missing", f"Give {name}.")
