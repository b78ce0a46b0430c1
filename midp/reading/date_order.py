"""Whether a file puts the day, the month or the year first, which no one cell can show."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Unpack

from midp.common.findings import Finding, Place
from midp.reading import cells
from midp.reading.cell_store import CellStore
from midp.reading.cells import CellFault
from midp.reading.raw_cells import excerpt

_NUMERIC = re.compile(r"\0\s*+(\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d))(?!\d)", re.ASCII)
_ISO = re.compile(r"\0(\d{4}-\d\d-\d\d)", re.ASCII)
_SWAPPED = CellFault(
    "dates_swapped",
    "cannot be trusted: a spreadsheet set to American dates seems to have swapped day and month "
    "where it could, and left the other dates as text. Export the dates again as YYYY-MM-DD.",
    "a date such as 2024-05-07",
)


class DateOrder:
    def __init__(self, columns: dict[str, CellStore]) -> None:
        """By heading, every column whose cells begin with a date."""
        self.numeric = {
            spelt: heading
            for heading, store in reversed(columns.items())
            for spelt in _found(_NUMERIC, [store])
        }
        self.month_first = cells.shows_month_first(self.numeric)
        self.iso = _dates(_found(_ISO, columns.values())) if self.numeric else []
        self.swapped = self._were_swapped()

    def _were_swapped(self) -> bool:
        """Such a spreadsheet makes dates only of days 1 to 12, and scatters them over the year."""
        texts, made = _dates(self.numeric), self.iso
        if (
            not texts
            or not made
            or min(d.day for d in texts) <= 12
            or max(d.day for d in made) > 12
        ):
            return False
        meant = [day.replace(month=day.day, day=day.month) for day in made]
        return _distance(meant, texts) < _distance(made, texts)

    def fault(self, cell: str) -> CellFault | None:
        if self.month_first and _NUMERIC.match(f"\0{cell}"):
            return cells.MONTH_FIRST
        return _SWAPPED if self.swapped and _ISO.match(f"\0{cell}") else None

    def warnings(self) -> list[Finding]:
        spelt = cells.unproven_day_first(self.numeric)
        if spelt is None or isinstance(day := cells.read_date(spelt), CellFault):
            return []
        if (
            self.iso
            and _distance([day], self.iso) <= 1
            and (max(self.iso) - min(self.iso)).days < 20
        ):
            return []  # The file's other dates are of the same days.
        return [_read_day_first(spelt, day, column=excerpt(self.numeric[spelt]))]


def doubts_about(spelt: str, line: int | None) -> list[Finding]:
    """What a cell would draw, for a date that is written once in a title."""
    day = cells.read_date(spelt)
    if isinstance(day, CellFault):
        return [cells.fault_finding(cells.MONTH_FIRST, spelt, line=line)]
    return [_read_day_first(spelt, day, line=line)] if cells.unproven_day_first([spelt]) else []


def _read_day_first(spelt: str, day: date, **place: Unpack[Place]) -> Finding:
    message = (
        f'"{spelt}" was read day first, as {day.day} {day:%B %Y}. If that is wrong, write the '
        "dates as YYYY-MM-DD."
    )
    return Finding.warning("date_read_day_first", message, given=spelt, **place)


def _found(pattern: re.Pattern[str], stores: Iterable[CellStore]) -> set[str]:
    return {each for store in stores for text in store.texts() for each in pattern.findall(text)}


def _dates(spellings: Iterable[str]) -> list[date]:
    return [day for day in map(cells.read_date, spellings) if isinstance(day, date)]


def _distance(days: list[date], others: list[date]) -> int:
    first, last = min(others), max(others)
    return sum(max((first - day).days, (day - last).days, 0) for day in days)
