"""Whether a file puts the day, the month or the year first, which no one cell can show."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Unpack

from midp.common.findings import Finding, Place
from midp.reading import cells
from midp.reading.cell_store import CellStore
from midp.reading.cells import CellFault
from midp.reading.excerpts import excerpt

# The start of a cell in `CellStore.texts`: "07/05/2024" for the first, "2024-05-07" for the second.
_NUMERIC = re.compile(r"\0\s*+(\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d))(?!\d)", re.ASCII)
_ISO = re.compile(r"\0(\d{4}-\d\d-\d\d)", re.ASCII)
_SWAPPED = CellFault(
    "dates_swapped",
    "cannot be trusted: a spreadsheet set to American dates seems to have swapped day and month "
    "where it could, and left the other dates as text. Export the dates again as YYYY-MM-DD.",
    "a date such as 2024-05-07",
)


class DateOrder:
    """What a table's dates, taken together, show about the order of day and month."""

    def __init__(self, columns: dict[str, CellStore]) -> None:
        """Examine `columns`: by heading, every column whose cells begin with a date."""
        # Each date such as 07/05/2024, and the heading of the first column that has it.
        self.numeric = {
            spelt: heading
            for heading, store in reversed(columns.items())
            for spelt in _find_all(_NUMERIC, [store])
        }
        self.month_first = cells.shows_month_first(self.numeric)
        self.iso = _dates(_find_all(_ISO, columns.values())) if self.numeric else []
        self.swapped = self._were_swapped()

    def _were_swapped(self) -> bool:
        """Whether a spreadsheet set to American dates seems to have swapped day and month.

        It converts only days 1 to 12, scattering them over the year, and leaves the rest as text.
        The sign is that swapping the converted dates back brings them nearer to the rest.
        """
        left_as_text, converted = _dates(self.numeric), self.iso
        if not left_as_text or not converted:
            return False
        if any(each.day <= 12 for each in left_as_text) or any(each.day > 12 for each in converted):
            return False
        swapped_back = [day.replace(month=day.day, day=day.month) for day in converted]
        return _days_outside(swapped_back, left_as_text) < _days_outside(converted, left_as_text)

    def fault(self, cell: str) -> CellFault | None:
        """Return a fault if the order of the file's dates makes this cell's untrustworthy."""
        if self.month_first and _NUMERIC.match(f"\0{cell}"):
            return cells.MONTH_FIRST
        return _SWAPPED if self.swapped and _ISO.match(f"\0{cell}") else None

    def warnings(self) -> list[Finding]:
        """Return a warning if dates were read day first and nothing shows that to be right."""
        spelt = cells.unproven_day_first(self.numeric)
        if spelt is None or isinstance(day := cells.read_date(spelt), CellFault):
            return []
        if (
            self.iso
            and _days_outside([day], self.iso) <= 1
            and (max(self.iso) - min(self.iso)).days < 20
        ):
            return []  # The file's other dates are of the same days.
        return [_day_first_warning(spelt, day, column=excerpt(self.numeric[spelt]))]


def title_date_findings(spelt: str, line: int | None) -> list[Finding]:
    """Return the findings on the order of day and month in a date that a title gives."""
    day = cells.read_date(spelt)
    if isinstance(day, CellFault):
        return [cells.fault_finding(cells.MONTH_FIRST, spelt, line=line)]
    return [_day_first_warning(spelt, day, line=line)] if cells.unproven_day_first([spelt]) else []


def _day_first_warning(spelt: str, day: date, **place: Unpack[Place]) -> Finding:
    message = (
        f'"{spelt}" was read day first, as {day.day} {day:%B %Y}. If that is wrong, write the '
        "dates as YYYY-MM-DD."
    )
    return Finding.warning("date_read_day_first", message, given=spelt, **place)


def _find_all(pattern: re.Pattern[str], stores: Iterable[CellStore]) -> set[str]:
    return {each for store in stores for text in store.texts() for each in pattern.findall(text)}


def _dates(spellings: Iterable[str]) -> list[date]:
    return [day for day in map(cells.read_date, spellings) if isinstance(day, date)]


def _days_outside(days: list[date], others: list[date]) -> int:
    """Sum how far each of `days` lies outside the span of `others`, in days."""
    first, last = min(others), max(others)
    return sum(max((first - day).days, (day - last).days, 0) for day in days)
