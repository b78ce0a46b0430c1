"""Half hours as whole numbers, counted in UTC, so that a year of clock times is quick to place."""

from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache

from settlement import calendar

IN_A_DAY = 48


def first_of(day: date) -> int:
    """The half hour with which a Settlement Day begins."""
    midnight = day.toordinal() * IN_A_DAY
    return midnight - offset_at(midnight, calendar.LONDON)


def start_of(half_hour: int) -> datetime:
    ordinal, clock = divmod(half_hour, IN_A_DAY)
    return datetime.fromordinal(ordinal).replace(tzinfo=UTC) + clock * calendar.PERIOD


def period_of(half_hour: int) -> tuple[date, int]:
    """The Settlement Day and Period."""
    earlier, later = _days_around(half_hour // IN_A_DAY)
    day, first = later if half_hour >= later[1] else earlier
    return day, half_hour - first + 1


def showing(day: date, clock: int, zone: tzinfo, *, as_end: bool) -> list[int]:
    """The half hours that start, or else end, when a zone's clock shows a day and time.

    `clock` counts half hours from midnight. There are two when the clocks go back, and none in the
    hour that they skip. An end may be written by the clock before the change or after it.
    """
    shown = day.toordinal() * IN_A_DAY + clock
    offsets = offsets_around(day, zone)
    if len(offsets) == 1:
        return [shown - offsets[0] - as_end]
    return sorted(
        edge - as_end
        for offset in offsets
        if offset in (offset_at(edge := shown - offset, zone), offset_at(edge - as_end, zone))
    )


@lru_cache(maxsize=4096)
def offset_at(half_hour: int, zone: tzinfo) -> int:
    """How many half hours the zone's clock is then ahead of UTC."""
    return (start_of(half_hour).astimezone(zone).utcoffset() or timedelta()) // calendar.PERIOD


@lru_cache(maxsize=4096)
def _days_around(ordinal: int) -> list[tuple[date, int]]:
    """The two Settlement Days that a day in UTC can touch, with their starts."""
    return [(day, first_of(day)) for day in map(date.fromordinal, (ordinal, ordinal + 1))]


@lru_cache(maxsize=4096)
def offsets_around(day: date, zone: tzinfo) -> list[int]:
    return list({offset_at((day.toordinal() + days) * IN_A_DAY, zone) for days in (-1, 2)})
