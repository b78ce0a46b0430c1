"""Dates and instants as they cross the edge: in addresses, in output and in sentences."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta

from midp.common.findings import Refused, spans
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


def check_range(first: date, last: date, *, longest: int | None = None, column: str = "to") -> None:
    if last < first:
        raise Refused.because("bad_range", "The last day is before the first.", column=column)
    if longest and (last - first).days >= longest:
        message = f"Ask for at most {longest} days at a time."
        raise Refused.because("bad_range", message, column=column)


def month_end(day: date) -> date:
    return (day.replace(day=28) + timedelta(days=4)).replace(day=1) - calendar.DAY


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


def start_times(day: date) -> list[str]:
    """Each period's start by the UK clock, with its zone on the day that repeats an hour."""
    shape = "%H:%M %Z" if calendar.period_count(day) == 50 else "%H:%M"
    starts = (calendar.period_start(day, period) for period in calendar.periods(day))
    return [format(start.astimezone(calendar.LONDON), shape) for start in starts]


def name_days(days: Iterable[date]) -> str:
    """For a sentence: "2024-05-01 to 2024-05-03, 2024-05-07"."""
    runs = [map(date.fromordinal, run) for run in spans(day.toordinal() for day in days)]
    return ", ".join(f"{first} to {last}" if first < last else str(first) for first, last in runs)


def today_as_of(now: datetime, as_of: datetime | None) -> date:
    """The day on which a default range ends. `as_of` may be a little ahead of our clock."""
    return calendar.settlement_day(min(now, as_of or now))
