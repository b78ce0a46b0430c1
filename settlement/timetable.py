"""When a Settlement Day's runs fall due."""

from collections.abc import Container, Mapping
from datetime import date
from itertools import pairwise

from settlement import calendar

Timings = Mapping[str, int]  # Business Days after the day, for each run that is held.

BUSINESS_DAYS_AFTER = {"II": 5, "SF": 16, "R1": 35, "R2": 80, "R3": 150, "RF": 288}


class RunCalendar:
    """Each of `changes` applies to the Settlement Days from its date until the next."""

    def __init__(
        self, changes: Mapping[date, Timings] | None = None, extra_holidays: Container[date] = ()
    ) -> None:
        self._timings = {calendar.FIRST_DAY: BUSINESS_DAYS_AFTER, **(changes or {})}
        self._holidays = extra_holidays

    def timings(self, day: date) -> Timings:
        since = max((start for start in self._timings if start <= day), default=calendar.FIRST_DAY)
        return self._timings[since]

    def due_date(self, day: date, run_type: str) -> date:
        return calendar.add_business_days(day, self.timings(day)[run_type], self._holidays)

    def days_due(self, run_type: str, first: date, last: date) -> list[date]:
        """The days whose run falls due from first to last. A weekend goes with its Friday."""
        days = []
        for since, until in pairwise([*sorted(self._timings), date.max]):
            if count := self._timings[since].get(run_type):
                start = calendar.add_business_days(first, -count, self._holidays)
                end = calendar.add_business_days(last + calendar.DAY, -count, self._holidays)
                days += calendar.days(max(start, since), min(end, until) - calendar.DAY)
        return days


def due_date(day: date, run_type: str, extra_holidays: Container[date] = ()) -> date:
    """Under the default timetable."""
    return RunCalendar(extra_holidays=extra_holidays).due_date(day, run_type)


def days_due(
    run_type: str, first: date, last: date, extra_holidays: Container[date] = ()
) -> list[date]:
    """Under the default timetable."""
    return RunCalendar(extra_holidays=extra_holidays).days_due(run_type, first, last)
