"""When a Settlement Day's runs fall due.

Each day is settled several times as better data arrives: Interim Information (II), Initial
Settlement (SF), three reconciliations (R1 to R3) and the Final Reconciliation (RF).
"""

from collections.abc import Container, Mapping
from datetime import date
from itertools import pairwise

from settlement import calendar

Timings = Mapping[str, int]  # Business Days after the day, for each run that is held.

BUSINESS_DAYS_AFTER = {"II": 5, "SF": 16, "R1": 35, "R2": 80, "R3": 150, "RF": 288}


class RunCalendar:
    """A timetable of runs, which may change over time.

    Each of `changes` applies to the Settlement Days from its date until the next. The default
    timetable applies before the first.

    >>> quicker = RunCalendar({date(2024, 1, 1): {"II": 2}})
    >>> print(quicker.due_date(date(2024, 1, 15), "II"))
    2024-01-17
    """

    def __init__(
        self, changes: Mapping[date, Timings] | None = None, extra_holidays: Container[date] = ()
    ) -> None:
        self._timings = {calendar.FIRST_DAY: BUSINESS_DAYS_AFTER, **(changes or {})}
        self._holidays = extra_holidays

    def timings(self, day: date) -> Timings:
        """Return the runs that a day has, with the Business Days after it that each is due."""
        since = max((start for start in self._timings if start <= day), default=calendar.FIRST_DAY)
        return self._timings[since]

    def due_date(self, day: date, run_type: str) -> date:
        """Return the date on which a run is due. Raise KeyError if the day has no such run."""
        return calendar.add_business_days(day, self.timings(day)[run_type], self._holidays)

    def days_due(self, run_type: str, first: date, last: date) -> list[date]:
        """Return the Settlement Days whose run falls due from first to last, both included.

        A weekend's runs fall due with its Friday's.
        """
        days = []
        for since, until in pairwise([*sorted(self._timings), date.max]):
            if count := self._timings[since].get(run_type):
                start = calendar.add_business_days(first, -count, self._holidays)
                end = calendar.add_business_days(last + calendar.DAY, -count, self._holidays)
                days += calendar.days(max(start, since), min(end, until) - calendar.DAY)
        return days


def due_date(day: date, run_type: str, extra_holidays: Container[date] = ()) -> date:
    """Return the date on which a day's run is due under the default timetable.

    >>> print(due_date(date(2024, 1, 15), "II"))  # Five Business Days after a Monday
    2024-01-22
    """
    return RunCalendar(extra_holidays=extra_holidays).due_date(day, run_type)


def days_due(
    run_type: str, first: date, last: date, extra_holidays: Container[date] = ()
) -> list[date]:
    """Return the days whose run falls due from first to last under the default timetable.

    >>> friday = date(2024, 1, 19)
    >>> [str(day) for day in days_due("II", friday, friday)]
    ['2024-01-12', '2024-01-13', '2024-01-14']
    """
    return RunCalendar(extra_holidays=extra_holidays).days_due(run_type, first, last)
