"""Parsing dates from requests, and writing dates and instants for output and for sentences."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta

from midp.common.findings import Refused, spans
from settlement import calendar


def parse_day(text: str) -> date:
    """Parse an ISO date that the settlement calendar covers, or raise Refused."""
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
    """Raise Refused if a range is backwards or has more than `longest` days.

    Both ends are included. `column` is the field that the finding names.
    """
    if last < first:
        raise Refused.because("bad_range", "The last day is before the first.", column=column)
    if longest and (last - first).days >= longest:
        message = f"Ask for at most {longest} days at a time."
        raise Refused.because("bad_range", message, column=column)


def month_end(day: date) -> date:
    """Return the last day of the month that `day` is in."""
    return (day.replace(day=28) + timedelta(days=4)).replace(day=1) - calendar.DAY


def utc_text(instant: datetime) -> str:
    """Write an instant in UTC, such as "2024-05-07T09:00:00Z"."""
    return instant.astimezone(UTC).isoformat().replace("+00:00", "Z")


def local_text(instant: datetime) -> str:
    """Write an instant in UK time, such as "7 May 2024 at 10:00:00 BST".

    The zone tells apart the two hours that read alike when the clocks go back.
    """
    local = instant.astimezone(calendar.LONDON)
    return f"{local.day} {local:%B %Y at %H:%M:%S %Z}"


def clock_times(day: date, period: int) -> str:
    """Write a Settlement Period's times, such as "01:00 to 01:30 BST".

    Both are in the UK zone in force at its start.
    """
    start = calendar.period_start(day, period).astimezone(calendar.LONDON)
    return f"{start:%H:%M} to {start + calendar.PERIOD:%H:%M} {start:%Z}"


def start_times(day: date) -> list[str]:
    """Return the UK time at which each period of a day starts, such as "01:30".

    On the day that repeats an hour, each has its zone too.
    """
    shape = "%H:%M %Z" if calendar.period_count(day) == 50 else "%H:%M"
    starts = (calendar.period_start(day, period) for period in calendar.periods(day))
    return [format(start.astimezone(calendar.LONDON), shape) for start in starts]


def name_days(days: Iterable[date]) -> str:
    """Write days for a sentence, such as "2024-05-01 to 2024-05-03, 2024-05-07"."""
    runs = [map(date.fromordinal, run) for run in spans(day.toordinal() for day in days)]
    return ", ".join(f"{first} to {last}" if first < last else str(first) for first, last in runs)


def today_as_of(now: datetime, as_of: datetime | None) -> date:
    """Return the Settlement Day at `as_of`, or at `now` if that is earlier or there is none.

    A default range ends on this day. `as_of` may be a little ahead of our clock.
    """
    return calendar.settlement_day(min(now, as_of or now))
