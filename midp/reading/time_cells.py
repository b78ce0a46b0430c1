"""Reading a cell that holds a time: an instant, a clock time or a range of half an hour."""

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from midp.reading import cells, zones
from midp.reading.cells import CellFault
from midp.reading.zones import Zone

AN_INSTANT = "a time such as 2024-05-06T23:00:00Z"
_CLOCK = r"(\d\d?):(\d\d)(?::00)?(?: ?([AP])M)?"  # "9:30", "09:30:00", "9:30 PM"
# "00:00-00:30", perhaps after a date. The groups are the whole start, and then the hour, minute and
# A or P of each clock.
_RANGE = rf"(.*?{_CLOCK}) ?(?:[-\u2013]|TO) ?{_CLOCK}"
# "07.05.2024 01:00 - 07.05.2024 01:30"
_DATED_RANGE = r"(.{8,}\d:\d\d\S*) (?:[-\u2013]|TO) (.{8,}\d:\d\d\S*)"
_TWELVE_HOURS = r"\b(1[0-2]|0?[1-9]):(\d\d(?::\d\d(?:\.\d+)?)?) ?([AP])M\b"  # "9:30:15 PM"
_END_OF_DAY = r"(?<![^ T])24:00(?![0-9]|:(?!00))"  # "24:00", "24:00:00"
_BAD_TIME = CellFault(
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
    """Read an instant, a clock time, an epoch time or the start of a half-hour range."""
    if instant := cells.read_epoch(cell.strip()):
        return clock_time(instant)._replace(zone=EPOCH_ZONE)
    if len(cell) > 80:
        return _BAD_TIME
    text, zone = _split_zone(" ".join(cell.split()))
    if (start := _range_start(text.upper())) is None:
        return _BAD_TIME
    at_midnight, days_to_add = re.subn(_END_OF_DAY, "00:00", start)
    given = _read_one(at_midnight)
    if isinstance(given, CellFault):
        return given
    day, since_midnight, own_zone, _ = clock_time(given)
    since_midnight += _DAY * days_to_add
    return ClockTime(day, since_midnight, own_zone or zone, is_range=start != text.upper())


def _read_one(cell: str) -> datetime | time | CellFault:
    """Read one time, not a range, with its date and offset if it has them."""
    text = " ".join(cell.upper().split())
    if text.endswith("M"):
        text = re.sub(_TWELVE_HOURS, _to_24_hour_clock, text)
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
        return _BAD_TIME
    return given


def clock_time(given: datetime | time) -> ClockTime:
    """Convert a datetime or a time to a ClockTime."""
    seconds = given.hour * 3600 + given.minute * 60 + given.second
    return ClockTime(
        given.date() if isinstance(given, datetime) else None,
        timedelta(0, seconds, given.microsecond),
        zones.exactly(given.tzinfo) if given.tzinfo else None,
    )


def _split_zone(text: str) -> tuple[str, Zone | None]:
    """Split a text into its time, and the zone whose name follows it, if any."""
    rest, _, name = text.rpartition(" ")
    zone = zones.zone_beside_a_time(name) if rest and re.match(r"\(?[A-Za-z]|\+", name) else None
    return (rest, zone) if isinstance(zone, Zone) else (text, None)


def _minutes(hour: str, minute: str, half: str | None) -> int:
    """Return the minutes since midnight. `half` is "A" or "P" on a 12-hour clock."""
    hours = int(hour)
    if half:
        hours = hours % 12 + (12 if half == "P" else 0)
    return hours * 60 + int(minute)


def _to_24_hour_clock(match: re.Match[str]) -> str:
    return f"{_minutes(match[1], '0', match[3]) // 60:02}:{match[2]}"


def _range_start(text: str) -> str | None:
    """Return the start of a range such as 00:00-00:30, or the whole text if it is no range.

    Returns None for a range that is not half an hour long.
    """
    if both := re.fullmatch(_DATED_RANGE, text):
        start, end = (_read_one(re.sub(_END_OF_DAY, "00:00", each)) for each in both.groups())
        if isinstance(start, datetime) and isinstance(end, datetime):
            # By the clock, a period in which it changes seems an hour longer or shorter.
            minutes = (end.replace(tzinfo=None) - start.replace(tzinfo=None)) / _MINUTE
            across_change = minutes in (90, -30) and start.hour <= 2
            return both[1] if minutes == 30 or across_change else None
    if text.count(":") < 2 or not (match := re.fullmatch(_RANGE, text)):
        return text
    length = (_minutes(*match.group(5, 6, 7)) - _minutes(*match.group(2, 3, 4))) % 1440
    dated = match.start(2) > 0
    # A period in which the clocks change seems an hour longer or shorter.
    across_change = length in (90, 1410) and int(match[2]) % 12 <= 2
    if (length in (29, 30) or across_change) and not re.search(r"\dT\d", match[1]):
        return match[1]
    # After a date, an ending such as -05:00 is an offset if the time has a T or seconds.
    is_offset = dated and re.search(r"\d-\d\d:\d\d$", text) and re.search(r"\dT\d|:\d\d:", text)
    return text if is_offset else None


def _two_digit_hour(clock: str) -> str:
    return f"0{clock}" if clock[1:2] == ":" else clock
