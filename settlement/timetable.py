"""When a Settlement Day's runs fall due."""

from collections.abc import Container
from datetime import date

from settlement import calendar

BUSINESS_DAYS_AFTER = {"II": 5, "SF": 16, "R1": 35, "R2": 80, "R3": 150, "RF": 288}


def due_date(day: date, run_type: str, extra_holidays: Container[date] = ()) -> date:
    return calendar.add_business_days(day, BUSINESS_DAYS_AFTER[run_type], extra_holidays)


def days_due(
    run_type: str, first: date, last: date, extra_holidays: Container[date] = ()
) -> list[date]:
    """The Settlement Days whose run falls due from first to last. A weekend goes with Friday."""
    back = -BUSINESS_DAYS_AFTER[run_type]
    start = calendar.add_business_days(first, back, extra_holidays)
    end = calendar.add_business_days(last + calendar.DAY, back, extra_holidays)
    return calendar.days(max(start, calendar.FIRST_DAY), end - calendar.DAY)
