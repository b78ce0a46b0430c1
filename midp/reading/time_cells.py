"""Reading a cell that holds a time: an instant, a clock time or a range of half an hour."""

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from midp.reading import cells, zones
from midp.reading.cells import CellFault
from midp.reading.zones import Zone

AN_INSTANT = "a time such as 2024-05-06T23:00:00Z"
_CLOCK = r"(\d\d?):(\d\d)(?::00)?(?: ?([AP])M)?"
_RANGE = rf"(.*?{_CLOCK}) ?(?:[-\u2013]|TO) ?{_CLOCK}"
_DATED_RANGE = r"(.{8,}\d:\d\d\S*) (?:[-\u2013]|TO) (.{8,}\d:\d\d\S*)"
_TWELVE_HOURS = r"\b(1[0-2]|0?[1-9]):(\d\d(?::\d\d(?:\.\d+)?)?) ?([AP])M\b"
_END_OF_DAY = r"(?<![^ T])24:00(?![0-9]|:(?!00))"
_BAD = CellFault(
    "bad_start_time",
    "is not a time, or a range of half an hour. Write it as YYYY-MM-DDThh:mm:ssZ, or leave the "
    "column out.",
    AN_INSTANT,
)
EPOCH_ZONE = Zone((UTC,), is_vague=True)  # A count of seconds shows no clock.
_DAY, _MINUTE = timedelta(days=1), timedelta(minutes=1)


class ClockTime(NamedTuple):
    """A time as a cell gives it, which may lack a date or a zone."""

    day: date | None
    since_midnight: timedelta  # A whole day for 24:00.
    zone: Zone | None = None
    is_range: bool = False  # It was the start of a range, such as 00:00-00:30.


def read_time(cell: str) -> ClockTime | CellFault:
    if instant := cells.read_epoch(cell.strip()):
        return clock_time(instant)._replace(zone=EPOCH_ZONE)
    if len(cell) > 80:
        return _BAD
    text, zone = _without_zone(" ".join(cell.split()))
    if (start := _range_start(text.upper())) is None:
        return _BAD
    at_midnight, is_end_of_day = re.subn(_END_OF_DAY, "00:00", start)
    given = _read_one(at_midnight)
    if isinstance(given, CellFault):
        return given
    day, since_midnight, own_zone, _ = clock_time(given)
    since_midnight += _DAY * is_end_of_day
    return ClockTime(day, since_midnight, own_zone or zone, is_range=start != text.upper())


def _read_one(cell: str) -> datetime | time | CellFault:
    """One time, with its date and offset if it has them."""
    text = " ".join(cell.upper().split())
    if text.endswith("M"):
        text = re.sub(_TWELVE_HOURS, _by_24_hours, text)
    first, _, clock = text.rpartition(" ")
    given: datetime | time
    try:
        if not first and ":" in text[:3]:
            given = time.fromisoformat(_two_digit_hour(text))
        elif first and ":" in clock and isinstance(day := cells.read_date(first), date):
            given = datetime.combine(day, time.fromisoformat(_two_digit_hour(clock)))
        elif ":" not in text and isinstance(day := cells.read_date(text), date):
            given = datetime.combine(day, time.min)  # A spreadsheet leaves midnight out.
        else:
            given = datetime.fromisoformat(text)
    except ValueError:
        return _BAD
    return given


def clock_time(given: datetime | time) -> ClockTime:
    seconds = given.hour * 3600 + given.minute * 60 + given.second
    return ClockTime(
        given.date() if isinstance(given, datetime) else None,
        timedelta(0, seconds, given.microsecond),
        zones.exactly(given.tzinfo) if given.tzinfo else None,
    )


def _without_zone(text: str) -> tuple[str, Zone | None]:
    """A time, and the zone whose name follows it."""
    rest, _, name = text.rpartition(" ")
    zone = zones.zone_beside_a_time(name) if rest and re.match(r"\(?[A-Za-z]|\+", name) else None
    return (rest, zone) if isinstance(zone, Zone) else (text, None)


def _minutes(hour: str, minute: str, half: str | None) -> int:
    return (int(hour) % 12 + 12 * (half == "P") if half else int(hour)) * 60 + int(minute)


def _by_24_hours(match: re.Match[str]) -> str:
    return f"{_minutes(match[1], '0', match[3]) // 60:02}:{match[2]}"


def _range_start(text: str) -> str | None:
    """The start of 00:00-00:30. After a date, an ending such as -05:00 may be an offset."""
    if both := re.fullmatch(_DATED_RANGE, text):
        start, end = (_read_one(re.sub(_END_OF_DAY, "00:00", each)) for each in both.groups())
        if isinstance(start, datetime) and isinstance(end, datetime):
            # By the clock, a period in which it changes seems an hour longer or shorter.
            minutes = (end.replace(tzinfo=None) - start.replace(tzinfo=None)) / _MINUTE
            return both[1] if minutes == 30 or (minutes in (90, -30) and start.hour <= 2) else None
    if text.count(":") < 2 or not (match := re.fullmatch(_RANGE, text)):
        return text
    length = (_minutes(*match.group(5, 6, 7)) - _minutes(*match.group(2, 3, 4))) % 1440
    dated = match.start(2) > 0
    # A period in which the clocks change seems an hour longer or shorter.
    across_change = length in (90, 1410) and int(match[2]) % 12 <= 2
    if (length in (29, 30) or across_change) and not re.search(r"\dT\d", match[1]):
        return match[1]
    is_offset = dated and re.search(r"\d-\d\d:\d\d$", text) and re.search(r"\dT\d|:\d\d:", text)
    return text if is_offset else None


def _two_digit_hour(clock: str) -> str:
    return f"0{clock}" if clock[1:2] == ":" else clock
