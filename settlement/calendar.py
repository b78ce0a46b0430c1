"""Settlement Days and Periods, Gate Closure and Business Days."""

from collections.abc import Container
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache
from zoneinfo import ZoneInfo

LONDON = ZoneInfo("Europe/London")
PERIOD = timedelta(minutes=30)
DAY = timedelta(days=1)

# The days that input may name: from the start of the Code to the end of the holiday tables.
FIRST_DAY = date(2001, 3, 27)
LAST_DAY = date(2099, 12, 31)


def day_start(day: date) -> datetime:
    """Local midnight, in UTC so that adding time to it is safe across a clock change."""
    return datetime.combine(day, time(), LONDON).astimezone(UTC)


@lru_cache(maxsize=4096)
def period_count(day: date) -> int:
    """46, 48 or 50."""
    return (day_start(day + DAY) - day_start(day)) // PERIOD


def periods(day: date) -> range:
    return range(1, period_count(day) + 1)


def days(first: date, last: date) -> list[date]:
    """Every day from first to last, both included."""
    return [first + DAY * offset for offset in range((last - first).days + 1)]


def period_start(day: date, period: int) -> datetime:
    if period not in periods(day):
        raise ValueError(f"{day} has periods 1 to {period_count(day)}, not {period}")
    return day_start(day) + PERIOD * (period - 1)


def period_end(day: date, period: int) -> datetime:
    return period_start(day, period) + PERIOD


def gate_closure(day: date, period: int) -> datetime:
    return period_start(day, period) - timedelta(hours=1)


def settlement_day(instant: datetime) -> date:
    if instant.utcoffset() is None:
        raise ValueError("an instant needs a time zone")
    return instant.astimezone(LONDON).date()


def period_at(instant: datetime) -> tuple[date, int]:
    """The Settlement Day and Period that hold an instant."""
    day = settlement_day(instant)
    return day, (instant - day_start(day)) // PERIOD + 1


@cache
def _bank_holidays(year: int) -> frozenset[date]:
    import holidays  # Slow to load, and pricing never needs it.

    return frozenset(holidays.country_holidays("GB", subdiv="ENG", years=year))


def is_business_day(day: date, extra_holidays: Container[date] = ()) -> bool:
    """Monday to Friday, unless a bank holiday in England and Wales."""
    return day.weekday() < 5 and day not in extra_holidays and day not in _bank_holidays(day.year)


def add_business_days(day: date, count: int, extra_holidays: Container[date] = ()) -> date:
    """The count-th Business Day after a day, or before it if count is negative."""
    step = DAY if count > 0 else -DAY
    for _ in range(abs(count)):
        day += step
        while not is_business_day(day, extra_holidays):
            day += step
    return day


def daily_report_deadline(day: date, extra_holidays: Container[date] = ()) -> datetime:
    """The first instant that is late: the end of the next Business Day (T1.5A.2(b))."""
    return day_start(add_business_days(day, 1, extra_holidays) + DAY)
