"""Dates and instants as they cross the edge: in addresses, in output and in sentences."""

from collections.abc import Iterable
from datetime import UTC, date, datetime

from midp.findings import Refused, spans
from settlement import calendar


def parse_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not calendar.FIRST_DAY <= day <= calendar.LAST_DAY:
        expected = f"a date from {calendar.FIRST_DAY} to {calendar.LAST_DAY}"
        raise Refused.because(
            "bad_date", f"Give {expected}, written as YYYY-MM-DD.", given=text[:40]
        )
    return day


def utc_text(instant: datetime) -> str:
    return instant.astimezone(UTC).isoformat().replace("+00:00", "Z")


def local_text(instant: datetime) -> str:
    """UK local time with its zone, which tells the repeated autumn hour apart."""
    local = instant.astimezone(calendar.LONDON)
    return f"{local.day} {local:%B %Y at %H:%M:%S %Z}"


def clock_times(day: date, period: int) -> str:
    """A period by the UK clock at its start, such as "01:00 to 01:30 BST"."""
    start = calendar.period_start(day, period).astimezone(calendar.LONDON)
    return f"{start:%H:%M} to {start + calendar.PERIOD:%H:%M} {start:%Z}"


def name_days(days: Iterable[date]) -> str:
    """For a sentence: "2024-05-01 to 2024-05-03, 2024-05-07"."""
    runs = [map(date.fromordinal, run) for run in spans(day.toordinal() for day in days)]
    return ", ".join(f"{first} to {last}" if first < last else str(first) for first, last in runs)
