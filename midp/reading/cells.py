"""Reading one cell: a provider, a date, a period or a start time."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple, Unpack

from midp.common.findings import Finding, Place
from midp.reading.tables import excerpt
from settlement.calendar import FIRST_DAY, LAST_DAY


class CellFault(NamedTuple):
    """Why a cell cannot be read. Returned, not raised, so that it can be remembered."""

    code: str
    problem: str  # Completes a sentence that begins with the cell.
    expected: str


def fault_finding(fault: CellFault, cell: str, **place: Unpack[Place]) -> Finding:
    if given := excerpt(cell):
        code, message = fault.code, f'"{given}" {fault.problem}'
    else:
        code, message = "empty_value", f"The value is empty. Give {fault.expected}."
    return Finding.error(code, message, given=given, expected=fault.expected, **place)


_PROVIDER = re.compile("[A-Za-z0-9_]{1,8}")
_INTEGER = re.compile(r"([-+]?[0-9]{1,15})(?:[.,]0+)?")
_PERIOD = re.compile(r"(-?[0-9]{1,6})(?:[.,]0+)?")

_MONTHS = {
    spelling: number
    for number, name in enumerate(
        (
            *("january", "february", "march", "april", "may", "june", "july"),
            *("august", "september", "october", "november", "december"),
        ),
        start=1,
    )
    for spelling in (name, name[:3])
} | {"sept": 9}
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_MIDNIGHT = r"(?:[ t](?:0?0:00(?::00(?:\.0+)?)?(?:z|\+0[01]:?00)?|12:00(?::00)? ?am))?"
# With dashes and a two-digit year, 24-05-07 could as well begin with its year.
_DAY_FIRST = rf"(?!\d\d-\d\d-\d\d\b)(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.]{_YEAR}"
_NUMERIC_DATE, *_OTHER_DATES = (
    re.compile(spelling + _MIDNIGHT, re.ASCII)
    for spelling in (
        _DAY_FIRST,
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_WEEKDAY}{_DAY}[-/ ]?(?P<month>[a-z]+),?[-/ ]?{_YEAR}",
        rf"{_WEEKDAY}(?P<month>[a-z]+) {_DAY},? (?P<year>\d{{4}})",
    )
)
_SERIAL = re.compile(r"([3-7][0-9]{4})(?:[.,]0+)?")
_SERIAL_ZERO = date(1899, 12, 30)

_A_DATE = "a date such as 2024-05-07"
_BAD_DATE = CellFault("bad_date", "is not a date. Write it as YYYY-MM-DD, with no time.", _A_DATE)


def read_provider(cell: str) -> str | CellFault:
    if _PROVIDER.fullmatch(text := cell.strip()):
        return text.upper()
    return CellFault(
        "bad_provider",
        "is not a provider id. Use up to 8 letters, digits or underscores.",
        "an id such as APXMIDP",
    )


def read_integer(cell: str) -> int | CellFault:
    if match := _INTEGER.fullmatch(cell.strip()):
        return int(match[1])
    return CellFault("bad_number", "is not a whole number.", "a whole number")


def read_flag(cell: str) -> bool | CellFault:
    word = cell.strip().lower()
    if word in ("true", "t", "yes", "y", "1", "false", "f", "no", "n", "0"):
        return word[0] in "ty1"
    return CellFault("bad_flag", "is neither yes nor no.", "yes or no")


def read_period(cell: str) -> int | CellFault:
    if match := _PERIOD.fullmatch(cell.strip()):
        return int(match[1])
    return CellFault(
        "bad_period",
        "is not a Settlement Period. Number the half hours of the day from 1.",
        "a whole number",
    )


def shows_month_first(cells: Iterable[str]) -> bool:
    """Whether any date makes sense only with its month first, as 05/13/2024 does."""
    matches = (_NUMERIC_DATE.fullmatch(_tidy(cell)) for cell in cells)
    return any(match and int(match["day"]) <= 12 < int(match["month"]) <= 31 for match in matches)


def unproven_day_first(cells: Iterable[str]) -> str | None:
    """A date such as 05/07/2024, if no other shows that the file puts the day first."""
    orders = {
        cell: (int(match["day"]), int(match["month"]))
        for cell in cells
        if (match := _NUMERIC_DATE.fullmatch(_tidy(cell)))
    }
    if any(max(order) > 12 for order in orders.values()):
        return None
    return min((cell for cell, (day, month) in orders.items() if day != month), default=None)


def read_date(cell: str, *, month_first_seen: bool = False) -> date | CellFault:
    text = _tidy(cell)
    if month_first_seen and _NUMERIC_DATE.fullmatch(text):
        return CellFault(
            "month_first_date",
            "cannot be trusted: dates are read day first, but at least one here has its month "
            "first. Write them as YYYY-MM-DD.",
            _A_DATE,
        )
    day = _spelt_date(text)
    if day is None:
        return _BAD_DATE
    return check_date(day)


def check_date(day: date) -> date | CellFault:
    if FIRST_DAY <= day <= LAST_DAY:
        return day
    limits = f"{FIRST_DAY} to {LAST_DAY}"
    return CellFault("date_out_of_range", f"is outside {limits}. Check the year.", limits)


def _tidy(cell: str) -> str:
    return " ".join(cell.lower().split())


def _spelt_date(text: str) -> date | None:
    if serial := _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(days=int(serial[1]))
    for spelling in (_NUMERIC_DATE, *_OTHER_DATES):
        if match := spelling.fullmatch(text):
            year = int(match["year"]) + (2000 if len(match["year"]) == 2 else 0)
            try:
                month = _MONTHS.get(match["month"]) or int(match["month"])
                return date(year, month, int(match["day"]))
            except ValueError:
                return None
    return None
