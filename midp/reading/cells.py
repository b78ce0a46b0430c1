"""Reading one cell: a provider, a date, a period or a start time."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple, Unpack

from midp.common.findings import Finding, Place
from midp.reading.raw_cells import excerpt
from settlement.calendar import FIRST_DAY, LAST_DAY, LONDON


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
_PERIOD = re.compile(r"(?:(?:hh|sp|p|period)[ _]?)?(-?[0-9]{1,6})(?:[.,]0+)?", re.IGNORECASE)
_EPOCH = re.compile(r"([0-9]{9,10}?)((?:[0-9]{3}){0,3})(?:\.([0-9]+))?")
_EXCHANGES = {"APX": "APXMIDP", "EPEX": "APXMIDP", "N2EX": "N2EXMIDP", "NORDPOOL": "N2EXMIDP"}
DATE_NAMES = "(?:(?:settlement|sett?l?)?date|settlementday|sd)(?:ddmmyyyy|yyyymmdd|local|uk)?"
PERIOD_NAMES = "(?:(?:settlement|sett?l?)?period|sp)(?:id|no|num|number|148|150)?"
PROVIDER_ID = re.compile(r"\b[A-Z0-9]{1,4}MIDP\b", re.IGNORECASE)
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
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_MONTH = f"(?P<month>{'|'.join(sorted(_MONTHS, reverse=True))})"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_MIDNIGHT = r"(?:[ t](?:0?0:00(?::00(?:\.0+)?)?(?:z|\+0[01]:?00)?|12:00(?::00)? ?am))?z?"
_DATE_SPELLINGS = (
    # With dashes and a two-digit year, 24-05-07 could as well begin with its year.
    rf"(?!\d\d-\d\d-\d\d\b)(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.]{_YEAR}",
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    rf"{_WEEKDAY}{_DAY}[-/ ]?{_MONTH},?[-/ ]?{_YEAR}",
    rf"{_WEEKDAY}{_MONTH} {_DAY},? (?P<year>\d{{4}})",
)
_NUMERIC_DATE = re.compile(_DATE_SPELLINGS[0] + _MIDNIGHT, re.ASCII)
# The same spellings among other words, where each must stand apart from letters and figures.
_DATE_IN_TEXT = r"(?<![a-z0-9])(?<!\d[.:])(?:{})(?![0-9]|[.:]\d|[a-su-z])".format(
    re.sub(r"\?P<\w+>", "?:", "|".join(_DATE_SPELLINGS))
)
_FIGURE = re.compile(r"\W*\d[\d\W]*")
_SERIAL = re.compile(r"([3-7][0-9]{4})(?:[.,]0+)?")
_SERIAL_ZERO = date(1899, 12, 30)

_A_DATE = "a date such as 2024-05-07"
_BAD_DATE = CellFault("bad_date", "is not a date. Write it as YYYY-MM-DD, with no time.", _A_DATE)


MONTH_FIRST = CellFault(
    "month_first_date",
    "cannot be trusted: dates are read day first, but at least one here has its month first. "
    "Write them as YYYY-MM-DD.",
    _A_DATE,
)


def provider_named(text: str) -> str | None:
    """The provider that a word plainly names, by its id or by its exchange."""
    word = re.sub("[^A-Z0-9]", "", text[:40].upper()).removesuffix("SPOT")
    return word if PROVIDER_ID.fullmatch(word) else _EXCHANGES.get(word)


def providers_in(text: str) -> Iterator[re.Match[str]]:
    """Each word of a title or a heading that names a provider."""
    return _A_PROVIDER.finditer(text)


def is_same_provider(one: str, other: str) -> bool:
    """Whether two names are one provider's, as APX, EPEX and APXMIDP are."""
    short = {one.removesuffix("MIDP"), other.removesuffix("MIDP")}
    return len(short) == 1 or len({_EXCHANGES.get(name, name) for name in short}) == 1


def read_epoch(text: str) -> datetime | None:
    """Seconds since 1970, or milli-, micro- or nanoseconds, as pandas writes them."""
    if not (match := _EPOCH.fullmatch(text)):
        return None
    microseconds = int(f"{match[2]}{match[3] or ''}000000"[:6])
    return datetime.fromtimestamp(int(match[1]), UTC).replace(microsecond=microseconds)


def read_unit_name(cell: str) -> str | CellFault:
    """A BM Unit. A subtotal would otherwise pass for one, and count its rows again."""
    if re.fullmatch(r"(?:sub|grand)?[- ]?totals?|sum|all(?: units)?", cell.strip(), re.IGNORECASE):
        return CellFault("bad_unit_name", "looks like a total. Remove the line.", "a BM Unit")
    return cell.strip()


def read_provider(cell: str) -> str | CellFault:
    if _PROVIDER.fullmatch(text := cell.strip()):
        return text.upper()
    return CellFault(
        "bad_provider",
        "is not a provider id. Use up to 8 letters, digits or underscores.",
        "an id such as APXMIDP",
    )


def read_integer(cell: str) -> int | CellFault:
    if match := _INTEGER.fullmatch(re.sub("[\u2212\u2013]", "-", cell.strip())):
        return int(match[1])
    return CellFault("bad_number", "is not a whole number.", "a whole number")


def read_flag(cell: str) -> bool | CellFault:
    word = cell.strip().lower().removesuffix(".0")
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
        cell: (int(match["day"]), int(match["month"]), match["year"])
        for cell in cells
        if (match := _NUMERIC_DATE.fullmatch(_tidy(cell)))
    }
    short = {cell: order for cell, order in orders.items() if len(order[2]) == 2}
    days, _, years = (
        (set(each) for each in zip(*short.values(), strict=True)) if short else [set()] * 3
    )
    # 24/05/07 could as well begin with its year, unless the first figure is the one that runs on.
    if short and len(days) <= len(years) and max(map(int, years)) <= 31:
        return min(short)
    if any(max(order[:2]) > 12 for order in orders.values()):
        return None
    return min((cell for cell, (day, month, _) in orders.items() if day != month), default=None)


def read_date(cell: str, *, month_first_seen: bool = False) -> date | CellFault:
    text = _tidy(cell)
    if month_first_seen and _NUMERIC_DATE.fullmatch(text):
        return MONTH_FIRST
    day = _spelt_date(text)
    if day is None:
        return _BAD_DATE
    return check_date(day)


def read_day(cell: str) -> date | CellFault:
    """A date, or the instant at which that day begins in London, which is how a database has it."""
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
    """Whatever in a title or a note is spelt as a date may be in a cell."""
    return re.finditer(_DATE_IN_TEXT, text, re.ASCII | re.IGNORECASE)


def day_and_month_in(text: str) -> tuple[int, tuple[int, int]] | None:
    """Where a text has such as "7 May" or "May 7", and that month and day."""
    for spelling in (f"{_DAY}[- ]?{_MONTH}", f"{_MONTH}[- ]?{_DAY}"):
        match = re.search(rf"\b{spelling}\b", text, re.ASCII | re.IGNORECASE)
        # "May 24" may as well be the month of May in 2024.
        if match and (match.start("day") < match.start("month") or int(match["day"]) < 20):
            return match.start(), (_MONTHS[match["month"].lower()], int(match["day"]))
    return None


def is_figure(cell: str) -> bool:
    """Whether a cell is a number, however it is dressed, and no date or time."""
    is_date_or_time = re.search(r"\d:\d|\d[-/]\d+[-/]\d|\d\.\d\d?\.\d", cell)
    return bool(_FIGURE.fullmatch(cell)) and not is_date_or_time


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
