"""What we tell a person about their input, the same on a page, in the API and in a terminal."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from itertools import groupby
from typing import Any, NamedTuple, Self, TypedDict, Unpack


class Severity(StrEnum):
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
    clause: str | None
    given: str | None
    expected: str | None


FindingJson = dict[str, str | int]


@dataclass(frozen=True)
class Finding:
    """A fault or a caution. The message says what is wrong and how to put it right."""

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
        fields = data | {"severity": Severity(data["severity"])}
        if "settlement_date" in data:
            fields["settlement_date"] = date.fromisoformat(data["settlement_date"])
        return cls(**fields)

    @property
    def is_error(self) -> bool:
        return self.severity is Severity.ERROR

    def as_json(self) -> FindingJson:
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
    """A use case turned its input down and stored nothing."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = list(findings)
        super().__init__("\n".join(folded(each for each in self.findings if each.is_error)))

    @classmethod
    def because(cls, code: str, message: str, **details: Unpack[Details]) -> Self:
        return cls([Finding.error(code, message, **details)])


class Conflict(Refused):
    """The input is sound, but what is stored does not allow it yet."""


def refuse_errors(findings: list[Finding]) -> None:
    if any(finding.is_error for finding in findings):
        raise Refused(findings)


def spans(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """Runs of consecutive numbers, each as its first and last."""
    runs = groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])
    return [(run[0][1], run[-1][1]) for run in (list(run) for _, run in runs)]


def name_periods(numbers: Iterable[int]) -> str:
    """For a sentence: "period 4", "periods 49 and 50", "periods 2, 7 and 36-47"."""
    parts: list[str] = []
    for first, last in spans(numbers):
        parts += [f"{first}-{last}"] if last - first > 1 else map(str, range(first, last + 1))
    if len(parts) == 1:
        return f"periods {parts[0]}" if "-" in parts[0] else f"period {parts[0]}"
    return f"periods {', '.join(parts[:-1])} and {parts[-1]}"


class Group(NamedTuple):
    """The first few findings of one code, and a count of the rest with their places."""

    shown: list[Finding]
    more: int
    places: str


def grouped(findings: Iterable[Finding], shown: int = 5) -> list[Group]:
    """For a page: errors first, and no kind of fault crowding out another."""
    by_code: dict[str, list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: not finding.is_error):
        by_code.setdefault(finding.code, []).append(finding)
    return [
        Group(alike[:shown], len(alike[shown:]), name_lines(each.line for each in alike[shown:]))
        for alike in by_code.values()
    ]


def folded(findings: Iterable[Finding], shown: int = 5) -> Iterator[str]:
    """For a terminal: the first few of each kind, and one line for the rest of them."""
    for group in grouped(findings, shown):
        yield from map(str, group.shown)
        if group.more:
            places = f", on lines {group.places}" if group.places else ""
            yield f"... and {group.more:,} more {group.shown[0].code}{places}."


def name_lines(lines: Iterable[int | None], most: int = 8) -> str:
    """For a sentence: "4", "2-7, 9"."""
    runs = spans(filter(None, lines))
    parts = [f"{first}-{last}" if first < last else str(first) for first, last in runs[:most]]
    return ", ".join(parts) + (" and later" if len(runs) > most else "")


def check_date(name: str, day: date, first: date, last: date) -> Iterator[Finding]:
    if not first <= day <= last:
        yield Finding.error(
            "date_out_of_range", f"Give {name} from {first} to {last}.", given=str(day)
        )


def check_given(name: str, text: str) -> Iterator[Finding]:
    if not text.strip():
        yield Finding.error("detail_missing", f"Give {name}.")
