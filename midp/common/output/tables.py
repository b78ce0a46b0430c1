"""One table for a page, a download and the API, so that the three cannot disagree."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from midp.common.dates import utc_text
from midp.common.output.quantities import unit_named_in
from midp.common.output.spreadsheets import Cell


class Link(NamedTuple):
    """A cell that a page shows as a link. Downloads and the API give only its value."""

    value: Cell
    url: str


class Tag(NamedTuple):
    """A cell that a page shows as a coloured label, such as a status.

    `tone` picks the colour: success, warning, error, info or none. The words must be enough without
    it.
    """

    value: str
    tone: str = ""


TableCell = Cell | Link | Tag | bool
TableRow = Mapping[str, Any]


def spreadsheet_value(cell: TableCell) -> Cell:
    """Return a cell as a download has it: no link or tag, yes or no, and instants in UTC."""
    if isinstance(cell, Link | Tag):
        return cell.value
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return utc_text(cell) if isinstance(cell, datetime) else cell


def as_json(value: object) -> Any:
    """Convert rows, or anything that holds them, to JSON: decimals as strings, instants in UTC."""
    if isinstance(value, Link | Tag):
        value = value.value
    if isinstance(value, Mapping):
        return {key: as_json(each) for key, each in value.items()}
    if isinstance(value, list):
        return [as_json(each) for each in value]
    if isinstance(value, Decimal):
        return f"{value:f}"
    return str(spreadsheet_value(value)) if isinstance(value, date) else value


def sheet(columns: Mapping[str, str], rows: Iterable[TableRow]) -> Iterator[list[Cell]]:
    """Yield the headings and then each row's cells, for a download."""
    yield list(columns.values())
    for row in rows:
        yield [spreadsheet_value(row.get(key)) for key in columns]


def number(text: str | None) -> Decimal | None:
    """Parse a figure of a stored result, which may be None."""
    return None if text is None else Decimal(text)


@dataclass(frozen=True)
class Table:
    """Rows to show or download. `columns` gives the heading of each key that is shown.

    A heading names its unit in brackets. `units` gives, by key, those of headings that do not.
    """

    title: str
    columns: Mapping[str, str]
    rows: Sequence[TableRow]
    empty: str = "There are none."
    units: Mapping[str, str] = field(default_factory=dict)

    def unit_of(self, key: str) -> str:
        """Return a column's unit, which decides how a page rounds it, or "" if it has none."""
        return self.units.get(key) or unit_named_in(self.columns[key])

    def sheet(self) -> Iterator[list[Cell]]:
        return sheet(self.columns, self.rows)

    def is_numeric(self, key: str) -> bool:
        """Say whether any cell of a column is a number."""
        return any(type(row.get(key)) in (Decimal, int) for row in self.rows)
