"""Placing clock times in Settlement Periods.

A file may leave three things unsaid: the zone, whether a time starts or ends its period, and which
day a date beside it means. `place` tries each reading that is left open, takes the one that fits
best, and says what is in doubt unless the rows themselves settle it.
"""

from collections.abc import Sequence
from datetime import UTC, date, tzinfo
from enum import Enum, auto
from typing import NamedTuple
from zoneinfo import ZoneInfo

from midp.reading.cells import CellFault
from midp.reading.choices import Marks
from midp.reading.time_readings import (
    DayAndPeriod,
    DayRule,
    StatedAboutTimes,
    TimedRow,
    TimedRows,
    TimeReading,
)
from midp.reading.zones import CENTRAL_EUROPE, Zone

_OTHER_CLOCKS = Zone((UTC, ZoneInfo(CENTRAL_EUROPE)))


class Doubt(Enum):
    """A question that a file's times may leave open."""

    CLOCK_CHANGE = auto()  # Do they fail only because they follow another zone's clock change?
    ZONE = auto()  # Which zone are they in?
    MARKS = auto()  # Are they starts or ends?
    DAY = auto()  # Which day does the date beside them mean?
    ORDER = auto()  # Why are they out of order?
    HOURLY = auto()  # Is each row a whole hour?


class Certainty(Enum):
    """How far the file answers a doubt."""

    SETTLED = auto()
    ASSUMED = auto()  # One reading is the likelier, and the sender must be told.
    UNSETTLED = auto()  # The sender must say.


class Placing(NamedTuple):
    """The period of each row, how the times were read, and how certain that is."""

    places: list[
        DayAndPeriod | CellFault
    ]  # By row. They mean nothing while any doubt is unsettled.
    zone: tzinfo
    marks: Marks
    day_rule: DayRule
    verdicts: dict[Doubt, Certainty]

    def doubts(self, verdict: Certainty) -> list[Doubt]:
        """Return the doubts that have this certainty."""
        return [doubt for doubt, each in self.verdicts.items() if each is verdict]


def place(rows: Sequence[TimedRow], known: StatedAboutTimes) -> Placing:
    """Find each row's Settlement Day and Period. A row that has its number is only checked."""
    readings = TimedRows(rows, known).readings()
    best, verdicts = next(readings), {}
    if not best.is_beyond_doubt():
        every = [best, *readings]
        best = min(filter(TimeReading.is_credible, every), key=TimeReading.rank)
        verdicts = _judge(best, every)
    return Placing(best.places(), best.zone_used, best.marks, best.day_rule, verdicts)


def _judge(best: TimeReading, every: list[TimeReading]) -> dict[Doubt, Certainty]:
    """Decide how certain the best reading is on each doubt.

    A rival is a reading that fits as well, but puts some row in another period.
    """
    if best.table.is_numbered:
        # Times by a third zone could as well be a sign of periods that are numbered wrongly.
        return {Doubt.ZONE: _assumed_if(best.meaning > 1)}
    rivals = [each for each in every if each.fits_as_well_as(best) and each.found != best.found]
    return {
        Doubt.CLOCK_CHANGE: _judge_clock_change(best),
        Doubt.ZONE: _judge_zone(best, rivals, every),
        Doubt.MARKS: _judge_marks(best, rivals),
        Doubt.DAY: _judge_day(best, rivals),
        Doubt.ORDER: _judge_order(best),
        Doubt.HOURLY: _assumed_if(best.is_hourly),
    }


def _judge_clock_change(best: TimeReading) -> Certainty:
    """Return UNSETTLED if no zone is stated, and the times fit only UTC or Central Europe."""
    table = best.table
    if best.misfits and table.zone_is_unsaid:
        elsewhere = TimedRows(table.rows, table.known._replace(zone=_OTHER_CLOCKS))
        if any(each.in_order and not each.misfits for each in elsewhere.readings()):
            return Certainty.UNSETTLED
    return Certainty.SETTLED


def _judge_zone(
    best: TimeReading, rivals: list[TimeReading], every: list[TimeReading]
) -> Certainty:
    """Doubt the zone if a rival with the same marks needs another zone to get its periods."""
    # In winter the UK clock is UTC, and a rival by the other must differ in something else.
    by_the_same_zone = [each.found for each in every if each.meaning == best.meaning]
    if all(each.marks is not best.marks or each.found in by_the_same_zone for each in rivals):
        return Certainty.SETTLED
    if best.shows_its_zone:
        return _assumed_if(best.meaning > 0)
    # Beside a date, a clock is the UK's unless shown otherwise.
    is_open = best.table.zone_is_unsaid and best.table.is_dated
    return Certainty.UNSETTLED if is_open else Certainty.ASSUMED


def _judge_marks(best: TimeReading, rivals: list[TimeReading]) -> Certainty:
    """Doubt starts or ends, unless the file or the sender has said which they are.

    Ends are at best assumed, and with a rival they must span whole days. Starts are settled if they
    have no rival or open a day.
    """
    if best.table.known.marks:
        return Certainty.SETTLED
    others = [each for each in rivals if each.marks is not best.marks]
    if best.marks is Marks.END:
        return Certainty.UNSETTLED if others and best.edges < 2 else Certainty.ASSUMED
    return _assumed_if(bool(others) and not best.opens_a_day)


def _judge_day(best: TimeReading, rivals: list[TimeReading]) -> Certainty:
    """Call the day assumed if its rule is unusual, or another usual rule fits as well."""
    usual = best.table.usual_day_rules
    is_contested = any(
        (each.meaning, each.marks) == (best.meaning, best.marks)
        and each.day_rule in usual
        and each.edges >= best.edges
        for each in rivals
    )
    # Ends that are sorted as text put a day's last, 00:00, at its top.
    earliest = min(best.table.rows, key=lambda row: (row.day or date.max, row.time.since_midnight))
    may_close_its_date = (
        best.marks is Marks.END and not earliest.time.day and not earliest.time.since_midnight
    )
    is_contested |= may_close_its_date and best.day_rule is DayRule.CALENDAR
    return _assumed_if(best.in_order and (is_contested or best.day_rule not in usual))


def _judge_order(best: TimeReading) -> Certainty:
    """Doubt rows that are out of order. If they run past midnight, the sender must say."""
    if best.in_order:
        return Certainty.SETTLED
    return Certainty.UNSETTLED if best.table.wraps else _assumed_if(not best.table.is_dated)


def _assumed_if(is_in_doubt: bool) -> Certainty:
    return Certainty.ASSUMED if is_in_doubt else Certainty.SETTLED
