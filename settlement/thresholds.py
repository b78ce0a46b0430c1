"""Which Individual Liquidity Threshold applies to a Settlement Period (T1.5.2(c))."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from settlement.calendar import DAY, LAST_DAY, days, is_business_day, period_count

PROFILE_PERIODS = 48


class DayType(StrEnum):
    """The kind of day to which a threshold rule applies."""

    EVERY_DAY = "every_day"
    BUSINESS_DAY = "business_day"
    NON_BUSINESS_DAY = "non_business_day"
    WEEKDAY = "weekday"
    WEEKEND = "weekend"

    def includes(self, day: date, extra_holidays: Container[date]) -> bool:
        """Say whether a day is of this kind."""
        match self:
            case DayType.EVERY_DAY:
                return True
            case DayType.BUSINESS_DAY:
                return is_business_day(day, extra_holidays)
            case DayType.NON_BUSINESS_DAY:
                return not is_business_day(day, extra_holidays)
            case DayType.WEEKDAY:
                return day.weekday() < 5
            case DayType.WEEKEND:
                return day.weekday() >= 5


class Rule(NamedTuple):
    """A threshold volume, in MWh, for some periods of some days.

    Both ends of each range are included, and None leaves an end open. A rule for a single day is an
    override, and numbers the periods as that day does. Any other rule numbers them as an ordinary
    day does.
    """

    volume: Decimal
    first_date: date | None = None
    last_date: date | None = None
    day_type: DayType = DayType.EVERY_DAY
    first_period: int = 1
    last_period: int | None = None

    @property
    def single_date(self) -> date | None:
        """The one day that the rule is for, if it is an override."""
        return self.first_date if self.first_date == self.last_date else None

    def applies_on(self, day: date, extra_holidays: Container[date]) -> bool:
        """Say whether a day is within the rule's dates and of its type."""
        in_range = (self.first_date or day) <= day <= (self.last_date or day)
        return in_range and self.day_type.includes(day, extra_holidays)

    def covers(self, period: int) -> bool:
        """Say whether a period's number is within the rule's range."""
        return self.first_period <= period <= (self.last_period or period)


class CoverageFault(NamedTuple):
    """The periods of a day that have no threshold (uncovered), or several (ambiguous).

    `only_if_holiday` means that the fault would appear only if the day were declared a holiday.
    """

    day: date
    uncovered: tuple[int, ...]
    ambiguous: tuple[int, ...]
    only_if_holiday: bool


def profile_period(period: int, count: int) -> int:
    """Return the period of an ordinary day at the same local time, on a day of count periods.

    When the clocks go forward, period 3 starts at 02:00, as an ordinary day's period 5 does:

    >>> profile_period(3, count=46)
    5
    """
    if count < PROFILE_PERIODS and period > 2:
        return period + 2
    if count > PROFILE_PERIODS and period > 4:
        return period - 2
    return period


Fault = CoverageFault  # Its released name.


class Schedule:
    """One provider's thresholds under one statement.

    >>> night = Rule(Decimal(10), last_period=14)
    >>> daytime = Rule(Decimal(25), first_period=15)
    >>> thresholds = Schedule([night, daytime]).on(date(2024, 1, 16))
    >>> thresholds[14], thresholds[15]
    (Decimal('10'), Decimal('25'))
    >>> [fault.uncovered for fault in Schedule([daytime]).faults(date(2024, 1, 16))]
    [(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14)]
    """

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._ranges: list[Rule] = []
        self._overrides: dict[date, list[Rule]] = defaultdict(list)
        for rule in rules:
            if rule.single_date:
                self._overrides[rule.single_date].append(rule)
            else:
                self._ranges.append(rule)

    def candidates(
        self, day: date, extra_holidays: Container[date] = ()
    ) -> tuple[tuple[Decimal, ...], ...]:
        """Return the volumes that the rules give each period. A sound schedule gives one each."""
        return _candidates(
            tuple(r for r in self._overrides.get(day, ()) if r.applies_on(day, extra_holidays)),
            tuple(r for r in self._ranges if r.applies_on(day, extra_holidays)),
            period_count(day),
        )

    def on(self, day: date, extra_holidays: Container[date] = ()) -> dict[int, Decimal]:
        """Return each period's threshold, or raise ValueError if any has none or several."""
        candidates = self.candidates(day, extra_holidays)
        try:
            return {period: volume for period, (volume,) in enumerate(candidates, 1)}
        except ValueError:
            raise ValueError(f"not every period of {day} has exactly one threshold") from None

    def faults(self, effective_date: date) -> list[CoverageFault]:
        """Return each distinct fault from a day onwards, on the first day that shows it.

        Any Business Day may yet be declared a holiday, so each is tried as one too.
        """
        found: dict[tuple[tuple[int, ...], tuple[int, ...]], CoverageFault] = {}
        sample_days = list(self._sample_days(effective_date))
        for as_holiday in (False, True):
            for day in sample_days:
                claims = list(enumerate(self.candidates(day, [day] if as_holiday else []), 1))
                uncovered = tuple(period for period, volumes in claims if not volumes)
                ambiguous = tuple(period for period, volumes in claims if len(volumes) > 1)
                if uncovered or ambiguous:
                    fault = CoverageFault(day, uncovered, ambiguous, as_holiday)
                    found.setdefault((uncovered, ambiguous), fault)
        return list(found.values())

    def _sample_days(self, first: date) -> Iterator[date]:
        """Yield the fortnight after each change of rules, which holds every type of day."""
        edges = {first, LAST_DAY + DAY, *self._overrides, *(day + DAY for day in self._overrides)}
        edges |= {rule.first_date for rule in self._ranges if rule.first_date}
        edges |= {rule.last_date + DAY for rule in self._ranges if rule.last_date}
        for start, end in pairwise(sorted(e for e in edges if first <= e <= LAST_DAY + DAY)):
            yield from days(start, min(end - DAY, start + 13 * DAY))


@lru_cache(maxsize=1024)
def _candidates(
    overrides: tuple[Rule, ...], ranges: tuple[Rule, ...], count: int
) -> tuple[tuple[Decimal, ...], ...]:
    """Return each period's volumes: those of the overrides that cover it, or else of the ranges."""
    return tuple(
        tuple(rule.volume for rule in overrides if rule.covers(period))
        or tuple(rule.volume for rule in ranges if rule.covers(profile_period(period, count)))
        for period in range(1, count + 1)
    )
