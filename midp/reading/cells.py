"""Read one cell as a provider, a date, a period or a flag, and find these among words."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple, Unpack

from midp.common.findings import Finding, Place
from midp.reading.excerpts import excerpt
from settlement.calendar import FIRST_DAY, LAST_DAY, LONDON


class CellFault(NamedTuple):
    """Why a cell cannot be read. It is returned, not raised, so that it can be cached."""

    code: str
    problem: str  # Completes a sentence that begins with the cell.
    expected: str


def fault_finding(fault: CellFault, cell: str, **place: Unpack[Place]) -> Finding:
    """Return the error for a cell that cannot be read. An empty cell gets `empty_value`."""
    if given := excerpt(cell):
        code, message = fault.code, f'"{given}" {fault.problem}'
    else:
        code, message = "empty_value", f"The value is empty. Give {fault.expected}."
    return Finding.error(code, message, given=given, expected=fault.expected, **place)


_PROVIDER = re.compile("[A-Za-z0-9_]{1,8}")  # "APXMIDP"
_INTEGER = re.compile(r"([-+]?[0-9]{1,15})(?:[.,]0+)?")  # "-3", "12.0"
# "7", "7.0", "SP 7", "HH07"
_PERIOD = re.compile(r"(?:(?:hh|sp|p|period)[ _]?)?(-?[0-9]{1,6})(?:[.,]0+)?", re.IGNORECASE)
# Seconds, then three digits for each finer unit, then any fraction: "1715036400000".
_EPOCH = re.compile(r"([0-9]{9,10}?)((?:[0-9]{3}){0,3})(?:\.([0-9]+))?")
_EXCHANGES = {"APX": "APXMIDP", "EPEX": "APXMIDP", "N2EX": "N2EXMIDP", "NORDPOOL": "N2EXMIDP"}
# Headings, as `letters` gives them: "settlementdate", "sd"; "settlementperiod", "spno".
DATE_NAMES = "(?:(?:settlement|sett?l?)?date|settlementday|sd)(?:ddmmyyyy|yyyymmdd|local|uk)?"
PERIOD_NAMES = "(?:(?:settlement|sett?l?)?period|sp)(?:id|no|num|number|148|150)?"
PROVIDER_ID = re.compile(r"\b[A-Z0-9]{1,4}MIDP\b", re.IGNORECASE)
# Among words: "N2EXMIDP", "EPEX SPOT", "Nord Pool", or the end of "priceAPX".
_A_PROVIDER = re.compile(
    r"(?<![a-z0-9])(?:[a-z0-9]{1,4}midp|apx|epex(?:.?spot)?|n2ex|nord.?pool)|(?:apx|n2ex)$",
    re.IGNORECASE,
)
# A date under such a word says when the file was made, not which day it is about.
ABOUT_THE_FILE = re.compile(
    "creat|generat|publi|updat|modif|export|download|extract|receiv|submit|print"
    r"|issued|approv|(?<!base)(?<!peak)(?<!base )(?<!peak )load|(?<!pre)sent"
    r"|produced|prepared|saved|fetch|ingest|(?<![a-z])as[ _]?(?:of|at)"
    r"|(?:run|report|file)[ _]?date",
    re.IGNORECASE,
)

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
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"  # "7", "7th"
_MONTH = f"(?P<month>{'|'.join(sorted(_MONTHS, reverse=True))})"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
# What may follow a date, in lower case: " 00:00", "t00:00:00z", " 12:00 am".
_MIDNIGHT = r"(?:[ t](?:0?0:00(?::00(?:\.0+)?)?(?:z|\+0[01]:?00)?|12:00(?::00)? ?am))?z?"
_DATE_SPELLINGS = (
    # "07/05/2024", "7.5.24". Not "24-05-07", which could as well begin with its year.
    rf"(?!\d\d-\d\d-\d\d\b)(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.]{_YEAR}",
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",  # "2024-05-07"
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",  # "20240507"
    rf"{_WEEKDAY}{_DAY}[-/ ]?{_MONTH},?[-/ ]?{_YEAR}",  # "tue 7th may 2024", "07-may-24"
    rf"{_WEEKDAY}{_MONTH} {_DAY},? (?P<year>\d{{4}})",  # "may 7, 2024"
)
_NUMERIC_DATE = re.compile(_DATE_SPELLINGS[0] + _MIDNIGHT, re.ASCII)
# The same spellings among other words, where each must stand apart from letters and figures.
_DATE_IN_TEXT = r"(?<![a-z0-9])(?<!\d[.:])(?:{})(?![0-9]|[.:]\d|[a-su-z])".format(
    re.sub(r"\?P<\w+>", "?:", "|".join(_DATE_SPELLINGS))
)
FIGURE = re.compile(r"\W*\d[\d\W]*")  # Digits and punctuation only: "£1,041.25", "07/05/24".
_DATE_OR_TIME = re.compile(r"\d:\d|\d[-/]\d+[-/]\d|\d\.\d\d?\.\d")  # "0:30", "7/5/24", "7.5.24"
# A spreadsheet's count of days: "45419" is 7 May 2024.
_SERIAL = re.compile(r"([3-7][0-9]{4})(?:[.,]0+)?")
_SERIAL_ZERO = date(1899, 12, 30)
# "Subtotal", "Grand total", "All units"
_TOTAL = re.compile(r"(?:sub|grand)?[- ]?totals?|sum|all(?: units)?", re.IGNORECASE)
_YES, _NO = ("true", "t", "yes", "y", "1"), ("false", "f", "no", "n", "0")

_A_DATE = "a date such as 2024-05-07"
_BAD_DATE = CellFault("bad_date", "is not a date. Write it as YYYY-MM-DD, with no time.", _A_DATE)


MONTH_FIRST = CellFault(
    "month_first_date",
    "cannot be trusted: dates are read day first, but at least one here has its month first. "
    "Write them as YYYY-MM-DD.",
    _A_DATE,
)


def provider_named(text: str) -> str | None:
    """Return the id of the provider that a word names, by id or by exchange, or None."""
    word = re.sub("[^A-Z0-9]", "", text[:40].upper()).removesuffix("SPOT")
    return word if PROVIDER_ID.fullmatch(word) else _EXCHANGES.get(word)


def providers_in(text: str) -> Iterator[re.Match[str]]:
    """Find each word of a title or a heading that names a provider."""
    return _A_PROVIDER.finditer(text)


def is_same_provider(one: str, other: str) -> bool:
    """Whether two names are one provider's, as APX, EPEX and APXMIDP are."""
    short = {one.removesuffix("MIDP"), other.removesuffix("MIDP")}
    return len(short) == 1 or len({_EXCHANGES.get(name, name) for name in short}) == 1


def read_epoch(text: str) -> datetime | None:
    """Read a count of seconds since 1970, or return None if the text is not one.

    Milliseconds, microseconds and nanoseconds are read too, as pandas writes them.
    """
    if not (match := _EPOCH.fullmatch(text)):
        return None
    microseconds = int(f"{match[2]}{match[3] or ''}000000"[:6])
    return datetime.fromtimestamp(int(match[1]), UTC).replace(microsecond=microseconds)


def read_unit_name(cell: str) -> str | CellFault:
    """Read a BM Unit's name. "Total" is a fault, as that line would count its rows again."""
    if _TOTAL.fullmatch(cell.strip()):
        return CellFault("bad_unit_name", "looks like a total. Remove the line.", "a BM Unit")
    return cell.strip()


def read_provider(cell: str) -> str | CellFault:
    """Read a provider's id, and return it in upper case."""
    if _PROVIDER.fullmatch(text := cell.strip()):
        return text.upper()
    return CellFault(
        "bad_provider",
        "is not a provider id. Use up to 8 letters, digits or underscores.",
        "an id such as APXMIDP",
    )


def read_integer(cell: str) -> int | CellFault:
    """Read a whole number. A typographic minus and a trailing ".0" are allowed."""
    if match := _INTEGER.fullmatch(re.sub("[\u2212\u2013]", "-", cell.strip())):
        return int(match[1])
    return CellFault("bad_number", "is not a whole number.", "a whole number")


def read_flag(cell: str) -> bool | CellFault:
    """Read yes or no, also spelt true or false, by a first letter, or as 1 or 0."""
    word = cell.strip().lower().removesuffix(".0")
    if word in _YES or word in _NO:
        return word in _YES
    return CellFault("bad_flag", "is neither yes nor no.", "yes or no")


def read_period(cell: str) -> int | CellFault:
    """Read a Settlement Period's number, without checking that the day has that period."""
    if match := _PERIOD.fullmatch(cell.strip()):
        return int(match[1])
    return CellFault(
        "bad_period",
        "is not a Settlement Period. Number the half hours of the day from 1.",
        "a whole number",
    )


def shows_month_first(cells: Iterable[str]) -> bool:
    """Whether any date makes sense only with its month first, as 05/13/2024 does."""
    matches = (_NUMERIC_DATE.fullmatch(_normalise(cell)) for cell in cells)
    return any(match and int(match["day"]) <= 12 < int(match["month"]) <= 31 for match in matches)


def unproven_day_first(cells: Iterable[str]) -> str | None:
    """Return a date that could be misread, such as 05/07/2024, or None if the order is clear.

    A day or month above 12 in any date settles the order. With two-digit years, 24/05/07 could
    also begin with its year, unless the first figure varies more than the last does.
    """
    dates = {cell: match for cell in cells if (match := _NUMERIC_DATE.fullmatch(_normalise(cell)))}
    with_short_year = {cell: match for cell, match in dates.items() if len(match["year"]) == 2}
    days = {int(match["day"]) for match in with_short_year.values()}
    years = {int(match["year"]) for match in with_short_year.values()}
    if with_short_year and len(days) <= len(years) and max(years) <= 31:
        return min(with_short_year)
    pairs = {cell: (int(match["day"]), int(match["month"])) for cell, match in dates.items()}
    if any(max(pair) > 12 for pair in pairs.values()):
        return None
    return min((cell for cell, (day, month) in pairs.items() if day != month), default=None)


def read_date(cell: str, *, month_first_seen: bool = False) -> date | CellFault:
    """Read a date in any accepted spelling. A date such as 07/05/2024 is read day first.

    With `month_first_seen`, such a date is a fault, as the file's order cannot be trusted.
    """
    text = _normalise(cell)
    if month_first_seen and _NUMERIC_DATE.fullmatch(text):
        return MONTH_FIRST
    day = _parse_date(text)
    if day is None:
        return _BAD_DATE
    return check_date(day)


def read_day(cell: str) -> date | CellFault:
    """Read a date, or the instant at which that day begins in London, as a database has it."""
    day = read_date(cell)
    if day is not _BAD_DATE:
        return day
    try:
        instant = datetime.fromisoformat(cell.strip())
        local = instant.astimezone(LONDON) if instant.tzinfo else None
    except (ValueError, OverflowError):
        return day
    return check_date(local.date()) if local and local.time() == time.min else day


def dates_in(text: str) -> Iterator[re.Match[str]]:
    """Find whatever in a title or a note is spelt like a date. It may not be a real one."""
    return re.finditer(_DATE_IN_TEXT, text, re.ASCII | re.IGNORECASE)


def day_and_month_in(text: str) -> tuple[int, tuple[int, int]] | None:
    """Find a date such as "7 May" or "May 7". Return its position and (month, day), or None."""
    for spelling in (f"{_DAY}[- ]?{_MONTH}", f"{_MONTH}[- ]?{_DAY}"):
        match = re.search(rf"\b{spelling}\b", text, re.ASCII | re.IGNORECASE)
        # "May 24" may as well be the month of May in 2024.
        if match and (match.start("day") < match.start("month") or int(match["day"]) < 20):
            return match.start(), (_MONTHS[match["month"].lower()], int(match["day"]))
    return None


def is_figure(cell: str) -> bool:
    """Whether a cell is a number, with any signs or separators, and not a date or a time."""
    return bool(FIGURE.fullmatch(cell)) and not _DATE_OR_TIME.search(cell)


def check_date(day: date) -> date | CellFault:
    """Return the date, or a fault if it is outside the range of the settlement calendar."""
    if FIRST_DAY <= day <= LAST_DAY:
        return day
    limits = f"{FIRST_DAY} to {LAST_DAY}"
    return CellFault("date_out_of_range", f"is outside {limits}. Check the year.", limits)


def _normalise(cell: str) -> str:
    return " ".join(cell.lower().split())


def _parse_date(text: str) -> date | None:
    """Parse lower-case text as a date. An epoch time must be a midnight, in UTC or London."""
    if serial := _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(days=int(serial[1]))
    if instant := read_epoch(text):
        midnights = (instant, instant.astimezone(LONDON))
        return next((at.date() for at in midnights if at.time() == time.min), None)
    for spelling in _DATE_SPELLINGS:
        if match := re.fullmatch(spelling + _MIDNIGHT, text, re.ASCII):
            year = int(match["year"]) + (2000 if len(match["year"]) == 2 else 0)
            try:
                month = _MONTHS.get(match["month"]) or int(match["month"])
                return date(year, month, int(match["day"]))
            except ValueError:
                return None
    return None
