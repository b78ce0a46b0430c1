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
    EVERY_DAY = "every_day"
    BUSINESS_DAY = "business_day"
    NON_BUSINESS_DAY = "non_business_day"
    WEEKDAY = "weekday"
    WEEKEND = "weekend"

    def includes(self, day: date, extra_holidays: Container[date]) -> bool:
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
    """A volume for some periods of some days. Both ends are included, and None is open.

    A rule for a single day is an override, and numbers the periods as that day does. Any other
    rule numbers them as an ordinary day does.
    """

    volume: Decimal
    first_date: date | None = None
    last_date: date | None = None
    day_type: DayType = DayType.EVERY_DAY
    first_period: int = 1
    last_period: int | None = None

    @property
    def single_date(self) -> date | None:
        return self.first_date if self.first_date == self.last_date else None

    def applies_on(self, day: date, extra_holidays: Container[date]) -> bool:
        in_range = (self.first_date or day) <= day <= (self.last_date or day)
        return in_range and self.day_type.includes(day, extra_holidays)

    def covers(self, period: int) -> bool:
        return self.first_period <= period <= (self.last_period or period)


class CoverageFault(NamedTuple):
    """Periods of a day with no threshold, or with several."""

    day: date
    uncovered: tuple[int, ...]
    ambiguous: tuple[int, ...]
    only_if_holiday: bool


def profile_period(period: int, count: int) -> int:
    """The period of an ordinary day at the same local time, on a day of count periods."""
    if count < PROFILE_PERIODS and period > 2:
        return period + 2
    if count > PROFILE_PERIODS and period > 4:
        return period - 2
    return period


Fault = CoverageFault  # Its released name.


class Schedule:
    """One provider's thresholds under one statement."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._ranges: list[Rule] = []
        self._overrides: dict[date, list[Rule]] = defaultdict(list)
        for rule in rules:
            (self._overrides[rule.single_date] if rule.single_date else self._ranges).append(rule)

    def candidates(
        self, day: date, extra_holidays: Container[date] = ()
    ) -> tuple[tuple[Decimal, ...], ...]:
        """For each period in order, the volumes that claim it. A sound schedule has one each."""
        return _candidates(
            tuple(r for r in self._overrides.get(day, ()) if r.applies_on(day, extra_holidays)),
            tuple(r for r in self._ranges if r.applies_on(day, extra_holidays)),
            period_count(day),
        )

    def on(self, day: date, extra_holidays: Container[date] = ()) -> dict[int, Decimal]:
        """The threshold of every period. Never guesses: a fault on the day is a ValueError."""
        candidates = self.candidates(day, extra_holidays)
        try:
            return {period: volume for period, (volume,) in enumerate(candidates, 1)}
        except ValueError:
            raise ValueError(f"not every period of {day} has exactly one threshold") from None

    def faults(self, effective_date: date) -> list[CoverageFault]:
        """Each distinct fault from a day onwards, on the first day that shows it.

        Any Business Day may yet be declared a holiday, so each is tried as one too.
        """
        found: dict[tuple[tuple[int, ...], tuple[int, ...]], CoverageFault] = {}
        telling_days = list(self._telling_days(effective_date))
        for as_holiday in (False, True):
            for day in telling_days:
                claims = list(enumerate(self.candidates(day, [day] if as_holiday else []), 1))
                uncovered = tuple(period for period, volumes in claims if not volumes)
                ambiguous = tuple(period for period, volumes in claims if len(volumes) > 1)
                if uncovered or ambiguous:
                    fault = CoverageFault(day, uncovered, ambiguous, as_holiday)
                    found.setdefault((uncovered, ambiguous), fault)
        return list(found.values())

    def _telling_days(self, first: date) -> Iterator[date]:
        """The first fortnight after each change of rules: it holds every type of ordinary day."""
        edges = {first, LAST_DAY + DAY, *self._overrides, *(day + DAY for day in self._overrides)}
        edges |= {rule.first_date for rule in self._ranges if rule.first_date}
        edges |= {rule.last_date + DAY for rule in self._ranges if rule.last_date}
        for start, end in pairwise(sorted(e for e in edges if first <= e <= LAST_DAY + DAY)):
            yield from days(start, min(end - DAY, start + 13 * DAY))


@lru_cache(maxsize=1024)
def _candidates(
    overrides: tuple[Rule, ...], ranges: tuple[Rule, ...], count: int
) -> tuple[tuple[Decimal, ...], ...]:
    return tuple(
        tuple(rule.volume for rule in overrides if rule.covers(period))
        or tuple(rule.volume for rule in ranges if rule.covers(profile_period(period, count)))
        for period in range(1, count + 1)
    )
