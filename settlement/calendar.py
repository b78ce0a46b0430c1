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
    """Return the instant at which a Settlement Day starts, which is midnight in London.

    It is given in UTC, so that adding time to it is safe across a clock change.

    >>> print(day_start(date(2024, 5, 7)))
    2024-05-06 23:00:00+00:00
    """
    return datetime.combine(day, time(), LONDON).astimezone(UTC)


@lru_cache(maxsize=4096)
def period_count(day: date) -> int:
    """Return how many periods a day has: 48, or 46 or 50 when the clocks change.

    >>> period_count(date(2024, 3, 31)), period_count(date(2023, 10, 29))
    (46, 50)
    """
    return (day_start(day + DAY) - day_start(day)) // PERIOD


def periods(day: date) -> range:
    """Return the numbers of a day's periods.

    >>> periods(date(2024, 1, 16))
    range(1, 49)
    """
    return range(1, period_count(day) + 1)


def days(first: date, last: date) -> list[date]:
    """Return every day from first to last, both included.

    >>> [str(day) for day in days(date(2024, 2, 28), date(2024, 3, 1))]
    ['2024-02-28', '2024-02-29', '2024-03-01']
    """
    return [first + DAY * offset for offset in range((last - first).days + 1)]


def period_start(day: date, period: int) -> datetime:
    """Return the instant at which a period starts, or raise ValueError if the day lacks it.

    >>> print(period_start(date(2024, 1, 16), 25))
    2024-01-16 12:00:00+00:00
    """
    if period not in periods(day):
        raise ValueError(f"{day} has periods 1 to {period_count(day)}, not {period}")
    return day_start(day) + PERIOD * (period - 1)


def period_end(day: date, period: int) -> datetime:
    """Return the instant at which a period ends and the next starts.

    >>> print(period_end(date(2024, 1, 16), 48))
    2024-01-17 00:00:00+00:00
    """
    return period_start(day, period) + PERIOD


def gate_closure(day: date, period: int) -> datetime:
    """Return a period's Gate Closure, which is one hour before it starts.

    >>> print(gate_closure(date(2024, 1, 16), 25))
    2024-01-16 11:00:00+00:00
    """
    return period_start(day, period) - timedelta(hours=1)


def settlement_day(instant: datetime) -> date:
    """Return the Settlement Day that holds an instant, which must have a time zone.

    >>> print(settlement_day(datetime(2024, 5, 6, 23, 30, tzinfo=UTC)))
    2024-05-07
    """
    if instant.utcoffset() is None:
        raise ValueError("an instant needs a time zone")
    return instant.astimezone(LONDON).date()


def period_at(instant: datetime) -> tuple[date, int]:
    """Return the Settlement Day and Period that hold an instant.

    >>> period_at(datetime(2024, 5, 6, 23, 30, tzinfo=UTC))
    (datetime.date(2024, 5, 7), 2)
    """
    day = settlement_day(instant)
    return day, (instant - day_start(day)) // PERIOD + 1


@cache
def _bank_holidays(year: int) -> frozenset[date]:
    import holidays  # Slow to load, and pricing never needs it.

    return frozenset(holidays.country_holidays("GB", subdiv="ENG", years=year))


def is_business_day(day: date, extra_holidays: Container[date] = ()) -> bool:
    """Say whether a day is a weekday that is not a holiday.

    The holidays are the bank holidays of England and Wales, and any in `extra_holidays`.

    >>> is_business_day(date(2024, 3, 28)), is_business_day(date(2024, 3, 29))  # Good Friday
    (True, False)
    """
    return day.weekday() < 5 and day not in extra_holidays and day not in _bank_holidays(day.year)


def add_business_days(day: date, count: int, extra_holidays: Container[date] = ()) -> date:
    """Return the count-th Business Day after a day, or before it if count is negative.

    >>> print(add_business_days(date(2024, 1, 19), 1))  # A Friday
    2024-01-22
    """
    step = DAY if count > 0 else -DAY
    for _ in range(abs(count)):
        day += step
        while not is_business_day(day, extra_holidays):
            day += step
    return day


def daily_report_deadline(day: date, extra_holidays: Container[date] = ()) -> datetime:
    """Return the first instant at which a day's report is late (T1.5A.2(b)).

    That is the end of the next Business Day. Here Easter comes between, and the clocks go forward:

    >>> print(daily_report_deadline(date(2024, 3, 28)))
    2024-04-02 23:00:00+00:00
    """
    return day_start(add_business_days(day, 1, extra_holidays) + DAY)
