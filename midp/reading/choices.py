"""What a sender may say about how to read a file, where the file does not say it."""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Self, TypedDict

from midp.common.findings import Finding, Refused
from midp.reading import zones
from midp.reading.excerpts import excerpt, printable

IGNORE = "ignore"  # In place of a field: the column is not needed.
STATUS = "status"  # In place of a field: the column says which rows stand.
LONGEST_HEADING = 200
MOST_COLUMNS = 256


class Marks(StrEnum):
    """Which edge of its period a time marks."""

    START = "start"
    END = "end"


class ChoicesJson(TypedDict):
    """Choices as they are stored. The keys are those of the options and the API's fields."""

    zone: str | None
    times: str | None
    column: list[str]


@dataclass(frozen=True)
class Choices:
    """What a sender has said about a file's zone, times and columns. False if nothing."""

    zone: str | None = None  # An IANA name.
    times: Marks | None = None
    columns: tuple[tuple[str, str], ...] = ()  # Each is a field, and a heading or "#3".

    @classmethod
    def parse(
        cls, fields: Sequence[str], zone: str | None, times: str | None, column: Iterable[str]
    ) -> Self:
        """Check choices as they were typed, each column as FIELD=HEADING. Raises Refused."""
        faults = []
        named = zones.named_zone(zone) if zone else None
        if zone and named is None:
            faults.append(_bad_choice("zone", zone, "an IANA name such as Europe/London or UTC"))
        if times and times not in list(Marks):
            faults.append(_bad_choice("times", times, "start or end"))
        columns: list[tuple[str, str]] = []
        for text in dict.fromkeys(filter(None, column)):
            field, _, heading = (part.strip() for part in text.partition("="))
            if fault := _column_fault(text, field, heading, fields, columns):
                faults.append(fault)
            columns.append((field, heading_name(heading, keep_case=True)))
            if len(columns) > MOST_COLUMNS:
                raise Refused(
                    [_bad_choice("column", text, f"among the first {MOST_COLUMNS} choices")]
                )
        if faults:
            raise Refused(faults)
        return cls(named.key if named else None, Marks(times) if times else None, tuple(columns))

    @classmethod
    def from_json(cls, data: ChoicesJson) -> Self:
        """Rebuild choices from what `as_json` gave, without checking them again."""
        pairs = (text.partition("=") for text in data["column"])
        columns = tuple((field, heading) for field, _, heading in pairs)
        return cls(data["zone"], Marks(data["times"]) if data["times"] else None, columns)

    def as_json(self) -> ChoicesJson:
        column = [f"{field}={heading}" for field, heading in self.columns]
        return {"zone": self.zone, "times": self.times and self.times.value, "column": column}

    def as_options(self) -> str:
        """Return the choices as they would be typed after a command."""
        given = [("--zone", self.zone), ("--times", self.times)]
        given += [("--column", column) for column in self.as_json()["column"]]
        return " ".join(f"{option} {shlex.quote(value)}" for option, value in given if value)

    def in_words(self) -> str:
        """Describe the choices, as in "price from 'VWAP', times are ends, UK clock"."""
        phrases = [
            f"'{heading}' ignored" if field == IGNORE else f"{noun_of(field)} from '{heading}'"
            for field, heading in self.columns
        ]
        phrases += [f"times are {self.times}s"] if self.times else []
        phrases += [zones.zone_in_words(self.zone)] if self.zone else []
        return ", ".join(phrases)

    def __bool__(self) -> bool:
        return bool(self.zone or self.times or self.columns)

    def over(self, other: Self) -> Self:
        """Return these choices, with the other's added wherever these say nothing."""
        fields = {field for field, _ in self.columns} - {IGNORE}
        headings = {heading_name(heading) for _, heading in self.columns}
        kept = [
            (field, heading)
            for field, heading in other.columns
            if field not in fields and heading_name(heading) not in headings
        ]
        return type(self)(
            self.zone or other.zone, self.times or other.times, (*self.columns, *kept)
        )

    def positions(self, headings: Sequence[str]) -> dict[int, str]:
        """Return the field that was chosen for each column, by the column's position."""
        return {
            position: field
            for field, heading in reversed(self.columns)  # The first choice of a column holds.
            for position in positions_of(heading, headings)
        }


def noun_of(field: str) -> str:
    """Return what a sentence calls a field, such as "date" for `settlement_date`.

    "start" is dropped too, since a column of start times may turn out to hold ends.
    """
    return field.removeprefix("settlement_").removeprefix("start_").replace("_", " ")


def heading_name(heading: str, *, keep_case: bool = False) -> str:
    """Normalise a heading, so that case and spacing do not matter when it is compared."""
    name = printable(" ".join(heading[:LONGEST_HEADING].split()))
    return name if keep_case else name.casefold()


def positions_of(chosen: str, headings: Sequence[str]) -> list[int]:
    """Return the positions that a choice names: by heading, or else as "#3" for the third."""
    name = heading_name(chosen)
    found = [at for at, heading in enumerate(headings) if heading_name(heading) == name]
    if not found and re.fullmatch(r"#[1-9][0-9]{0,2}", name) and int(name[1:]) <= len(headings):
        return [int(name[1:]) - 1]
    return found


def reference_to(position: int, headings: Sequence[str]) -> str:
    """Return what to choose a column by: its heading or, if empty or shared, such as "#3"."""
    heading = heading_name(headings[position], keep_case=True)
    is_unique = heading and positions_of(heading, headings) == [position]
    return heading if is_unique else f"#{position + 1}"


def header_key(row: Sequence[str]) -> tuple[str, ...]:
    """Return a header's normalised headings, by which to recognise it in a later file."""
    names = [heading_name(cell) for cell in row[:MOST_COLUMNS]]
    while names and not names[-1]:
        names.pop()
    return tuple(names)


def _column_fault(
    text: str, field: str, heading: str, fields: Sequence[str], earlier: list[tuple[str, str]]
) -> Finding | None:
    """Return an error if a FIELD=HEADING choice is malformed or clashes with an earlier one."""
    known = [*fields, STATUS, IGNORE]
    if field not in known or not heading:
        return _bad_choice(
            "column", text, f"FIELD=HEADING, where the field is one of {', '.join(known)}"
        )
    if field in fields and field in dict(earlier):
        return _bad_choice("column", text, f"the only choice for {field}")
    if heading_name(heading) in (heading_name(other) for _, other in earlier):
        return _bad_choice("column", text, "the only choice for its heading")
    return None


def _bad_choice(option: str, given: str, expected: str) -> Finding:
    message = f'The {option} "{excerpt(given)}" must be {expected}.'
    return Finding.error(
        "bad_choice", message, column=option, given=excerpt(given), expected=expected
    )
