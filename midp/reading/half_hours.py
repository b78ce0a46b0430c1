"""Half hours as whole numbers, counted in UTC, so that a year of clock times is quick to place."""

from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache

from settlement import calendar

IN_A_DAY = 48


def first_of(day: date) -> int:
    """Return the half hour with which a Settlement Day begins."""
    midnight = day.toordinal() * IN_A_DAY
    return midnight - offset_at(midnight, calendar.LONDON)


def start_of(half_hour: int) -> datetime:
    """Return the instant at which a half hour begins, in UTC."""
    ordinal, clock = divmod(half_hour, IN_A_DAY)
    return datetime.fromordinal(ordinal).replace(tzinfo=UTC) + clock * calendar.PERIOD


def period_of(half_hour: int) -> tuple[date, int]:
    """Return the Settlement Day and Period of a half hour."""
    (day, first), (next_day, next_first) = _days_around(half_hour // IN_A_DAY)
    if half_hour >= next_first:
        day, first = next_day, next_first
    return day, half_hour - first + 1


def at_clock_time(day: date, clock: int, zone: tzinfo, *, as_end: bool) -> list[int]:
    """Return the half hours that start, or else end, when a zone's clock shows a day and time.

    `clock` counts half hours from midnight. There are two when the clocks go back, and none in the
    hour that they skip. An end may be written by the clock before the change or after it.
    """
    shown = day.toordinal() * IN_A_DAY + clock
    offsets = offsets_around(day, zone)
    back_to_start = 1 if as_end else 0
    if len(offsets) == 1:
        return [shown - offsets[0] - back_to_start]
    found = []
    for offset in offsets:
        edge = shown - offset
        start = edge - back_to_start
        if offset in (offset_at(edge, zone), offset_at(start, zone)):
            found.append(start)
    return sorted(found)


@lru_cache(maxsize=4096)
def offset_at(half_hour: int, zone: tzinfo) -> int:
    """Return how many half hours the zone's clock is then ahead of UTC."""
    return (start_of(half_hour).astimezone(zone).utcoffset() or timedelta()) // calendar.PERIOD


@lru_cache(maxsize=4096)
def _days_around(ordinal: int) -> list[tuple[date, int]]:
    """Return the two Settlement Days that a day in UTC can touch, with their starts."""
    return [(day, first_of(day)) for day in map(date.fromordinal, (ordinal, ordinal + 1))]


@lru_cache(maxsize=4096)
def offsets_around(day: date, zone: tzinfo) -> list[int]:
    """Return a zone's offsets near a day, in half hours: two if its clocks change then."""
    return list({offset_at((day.toordinal() + days) * IN_A_DAY, zone) for days in (-1, 2)})
