"""A start time, as a check on a row's date and period or in place of them."""

import re
from datetime import UTC, date, datetime, time

from midp.reading import cells
from midp.reading.cells import CellFault
from settlement import calendar

_AN_INSTANT = "a time such as 2024-05-06T23:00:00Z"
_CLOCK = r"(\d\d?):(\d\d)(?::00)?(?: ?([AP])M)?"
_RANGE = re.compile(rf"(.*?{_CLOCK}) ?(?:[-\u2013]|TO) ?{_CLOCK}((?: [A-Z]{{3}})?)")
_TWELVE_HOURS = re.compile(r"\b(1[0-2]|0?[1-9]):(\d\d(?::\d\d(?:\.\d+)?)?) ?([AP])M\b")
_BAD = CellFault(
    "bad_start_time",
    "is not a time, or a range of half an hour. Write it as YYYY-MM-DDThh:mm:ssZ, or leave the "
    "column out.",
    _AN_INSTANT,
)
OFF_THE_HALF_HOUR = CellFault(
    "bad_start_time",
    "is not the start of a period of that day. Give a time on the hour or the half hour.",
    _AN_INSTANT,
)
AMBIGUOUS = CellFault(
    "ambiguous_start_time",
    "needs a date and a zone to name a period, as UK time and UTC differ in summer and an hour "
    "repeats in October. Add them, or add Settlement Date and Settlement Period columns.",
    _AN_INSTANT,
)


def _minutes(hour: str, minute: str, half: str | None) -> int:
    return (int(hour) % 12 + 12 * (half == "P") if half else int(hour)) * 60 + int(minute)


def _range_start(text: str) -> str | None:
    """The start of 00:00-00:30. After a date, an ending such as -05:00 may be an offset."""
    if len(text) > 60 or not (match := _RANGE.fullmatch(text)):
        return text
    length = (_minutes(*match.group(5, 6, 7)) - _minutes(*match.group(2, 3, 4))) % 1440
    dated = match.start(2) > 0
    # A period in which the clocks change seems an hour longer or shorter.
    across_change = not dated and length in (90, 1410) and match[2] in ("0", "00", "1", "01", "12")
    if (length in (29, 30) and "T" not in match[1]) or across_change:
        return match[1] + match[8]
    return text if dated else None


def read_start(cell: str, *, utc: bool = False) -> datetime | time | CellFault:
    """An instant, or what a clock showed if the cell has no zone or no date."""
    if instant := cells.read_epoch(cell.strip()):
        return instant
    if (text := _range_start(" ".join(cell.upper().split()))) is None:
        return _BAD
    text = _TWELVE_HOURS.sub(lambda m: f"{_minutes(m[1], '0', m[3]) // 60:02}:{m[2]}", text)
    for name, offset in ((" UTC", "Z"), (" GMT", "Z"), (" BST", "+01:00")):
        if text.endswith(name):
            text = text.removesuffix(name) + offset
    first, _, clock = text.rpartition(" ")
    given: datetime | time
    try:
        if not first and ":" in text[:3]:
            given = time.fromisoformat(_two_digit_hour(text))
        elif first and isinstance(day := cells.read_date(first), date):
            given = datetime.combine(day, time.fromisoformat(_two_digit_hour(clock)))
        else:
            given = datetime.fromisoformat(text)
    except ValueError:
        return _BAD
    return given.replace(tzinfo=UTC) if utc and not given.tzinfo else given


def start_fault(given: datetime | time, day: date, period: int) -> CellFault | None:
    start = calendar.period_start(day, period)
    # A time with no zone may be by either clock.
    zones = [given.tzinfo] if given.tzinfo else [UTC, calendar.LONDON]
    shown = [start.astimezone(zone).replace(tzinfo=None) for zone in zones]
    agreeing: list[datetime | time] = [*shown, *(each.time() for each in shown)]
    if given.replace(tzinfo=None) in agreeing:
        return None
    expected = f"{start:%Y-%m-%dT%H:%M:%SZ}"
    return CellFault(
        "start_time_mismatch",
        f"is not the start of {day} period {period}, which is {expected}. Period 1 starts at "
        "midnight in London, which in summer is 23:00Z the day before. Correct the time or the "
        "period.",
        expected,
    )


def period_starting(given: datetime) -> tuple[date, int] | CellFault:
    if isinstance(fault := cells.check_date(given.date()), CellFault):
        return fault
    day, period = calendar.period_at(given)
    if isinstance(fault := cells.check_date(day), CellFault):
        return fault
    if calendar.period_start(day, period) != given:
        return OFF_THE_HALF_HOUR
    return day, period


def _two_digit_hour(clock: str) -> str:
    return f"0{clock}" if clock[1:2] == ":" else clock
