"""The shape to which every layout is brought before its values are read."""

import re
from dataclasses import dataclass, field
from enum import StrEnum

from midp.common.findings import Finding

# A line number, and the cells on that line.
Record = tuple[int | None, list[str]]

_LONGEST_QUOTE = 60
_UNSTORABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


class Number(str):
    """A cell that a workbook or JSON held as a number: "." is its decimal point."""

    __slots__ = ()


class Field(StrEnum):
    PROVIDER = "provider"
    DATE = "settlement_date"
    PERIOD = "settlement_period"
    PRICE = "price"
    VOLUME = "volume"
    START = "start_time"


@dataclass(frozen=True)
class Table:
    """Each record has at least one cell for every column up to the last that is named."""

    headings: list[str]
    columns: dict[Field, int]
    records: list[Record]
    findings: list[Finding] = field(default_factory=list)

    @property
    def starts_in_utc(self) -> bool:
        return Field.START in self.columns and names_utc(self.heading(Field.START))

    def heading(self, column: Field) -> str:
        return excerpt(self.headings[self.columns[column]])

    def cells(self, column: Field) -> list[str]:
        index = self.columns.get(column)
        return [] if index is None else [cells[index] for _, cells in self.records]


def names_utc(heading: str) -> bool:
    return bool(re.search("utc|gmt", heading, re.I))


def named_width(headings: list[str]) -> int:
    """The number of columns, without the unnamed ones that spreadsheets leave at the end."""
    return max(index for index, heading in enumerate(headings) if heading.strip()) + 1


def excerpt(text: str) -> str:
    """A sender's text, made short and safe to store in a finding or to print on a terminal."""
    text = text.strip()
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return _UNSTORABLE.sub("\ufffd", text)
