"""The shape to which every layout of a report is brought before its values are read."""

from dataclasses import dataclass, field
from enum import StrEnum

from midp.common.findings import Finding
from midp.reading.tables import Record, excerpt, names_utc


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
