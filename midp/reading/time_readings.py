"""The ways in which a table's clock times could be read, and how well each fits its rows."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, timedelta, tzinfo
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple, cast
from zoneinfo import ZoneInfo

from midp.reading import half_hours, row_order, zones
from midp.reading.cells import CellFault, check_date
from midp.reading.choices import Marks
from midp.reading.time_cells import AN_INSTANT, ClockTime
from midp.reading.zones import Zone
from settlement.calendar import DAY, FIRST_DAY, LAST_DAY, LONDON, PERIOD

DayAndPeriod = tuple[date, int]  # A Settlement Day and Period.

NO_SUCH_TIME = CellFault(
    "bad_start_time",
    "is not where a period of that day begins or ends. Give a time on the hour or the half hour.",
    AN_INSTANT,
)
REPEATED_HOUR = CellFault(
    "ambiguous_start_time",
    "comes twice on that day, and the order of the rows does not show which is meant. Add its "
    "offset, or a Settlement Period column.",
    AN_INSTANT,
)
NO_DATE = CellFault(
    "ambiguous_start_time",
    "needs a date to name a period. Add one, say which column holds it (--column "
    "settlement_date=HEADING), or give the Settlement Date along with the file.",
    AN_INSTANT,
)
MISMATCH = CellFault("start_time_mismatch", "does not agree with its period.", AN_INSTANT)

_EXCHANGE_DAY_LEAD = 2  # Half hours. An exchange's day begins at 23:00 by the UK clock.
_SHORTEST_DAY = 46  # Half hours.
_LONGEST_GAP = 24  # Half hours. Rows that are further apart are judged as separate stretches.


class TimedRow(NamedTuple):
    """What one row says about when it is."""

    time: ClockTime
    day: date | None  # The date beside the time.
    number: int | None  # The period's, if the row gives that too.
    series: Hashable  # Rows of one series, such as a provider's, are expected to run in order.


class StatedAboutTimes(NamedTuple):
    """What the file or its sender has stated about the times, and so need not be inferred."""

    zone: Zone | None = None  # Of the times that give none.
    marks: Marks | None = None
    dates_are_settlement_days: bool = False


class DayRule(Enum):
    """Which day a row's date means."""

    SETTLEMENT = auto()  # The Settlement Day.
    CALENDAR = auto()  # The date in the times' own zone.
    OF_THE_START = auto()  # The same, but an end at 00:00 closes that date.
    EXCHANGE = auto()  # The day that begins at 23:00 the evening before.


class TimedRows:
    """The rows, and what is the same for every reading of them."""

    def __init__(self, rows: Sequence[TimedRow], known: StatedAboutTimes) -> None:
        self.rows, self.known = rows, known
        self.is_numbered = all(row.number is not None for row in rows)
        self.is_dated = all(row.time.day for row in rows)  # Each time has a date in its own cell.
        self.zone_is_unsaid = known.zone is None and not all(row.time.zone for row in rows)
        # Only a period's number is evidence enough for a zone that is neither ours nor UTC.
        third = (ZoneInfo(zones.CENTRAL_EUROPE),) if self.is_numbered else ()
        self.zone = known.zone or Zone((LONDON, UTC, *third))
        self.zones = list(dict.fromkeys(row.time.zone or self.zone for row in rows))

    @cached_property
    def row_groups(self) -> list[list[int]]:
        """The rows' indexes, grouped by series and date.

        Their order may show what their times mean. A row that has a period's number, or a date and
        an offset, needs no such help and is left out.
        """
        row_groups: defaultdict[Hashable, list[int]] = defaultdict(list)
        # By series: the date in its last time, and the row at which that date began.
        current_day: dict[Hashable, date | None] = {}
        began_at: dict[Hashable, int] = {}
        for index, (time, day, number, series) in enumerate(self.rows):
            if number is not None or (time.day and time.zone and _is_an_offset(time.zone)):
                continue
            # Start a new group whenever the date changes, even to a date seen before.
            if series not in current_day or current_day[series] != time.day:
                current_day[series], began_at[series] = time.day, index
            key = (series, time.day, began_at[series]) if time.day else (series, day, None)
            row_groups[key].append(index)
        return list(row_groups.values())

    @cached_property
    def wraps(self) -> bool:
        """Whether times run past midnight under one date."""
        clocks = (
            [self.rows[index].time.since_midnight for index in group] for group in self.row_groups
        )
        return any(map(row_order.wraps_past_midnight, clocks))

    @cached_property
    def has_2400(self) -> bool:
        """Whether any time is 24:00, which only an end can be."""
        return any(row.time.since_midnight == DAY for row in self.rows)

    @property
    def usual_day_rules(self) -> list[DayRule]:
        """The day rules that a reading may use without special evidence, the likeliest first."""
        if self.is_dated:
            return [DayRule.CALENDAR]
        if self.known.dates_are_settlement_days or self.is_numbered:
            return [DayRule.SETTLEMENT]
        return [DayRule.SETTLEMENT, DayRule.CALENDAR, DayRule.OF_THE_START]

    def readings(self) -> Iterator["TimeReading"]:
        """Yield each reading that is left open, the likeliest first."""
        rules = self.usual_day_rules
        if self.is_numbered and self.is_dated:
            rules = [*rules, DayRule.OF_THE_START]
        elif not self.is_numbered and (self.wraps or not self.is_dated):
            rules = list(dict.fromkeys([*rules, *DayRule]))
        meanings = range(max(len(zone.meanings) for zone in self.zones))
        marks = [self.known.marks] if self.known.marks else list(Marks)
        for each, meaning, rule in product(marks, meanings, rules):
            if rule is not DayRule.OF_THE_START or each is Marks.END:
                yield TimeReading(self, meaning, each, rule)


@dataclass
class TimeReading:
    """One way to read every row's time: a zone, starts or ends, and a day rule.

    `meaning` is an index into `Zone.meanings`. `found` has each row's half hour, or its fault.
    """

    table: TimedRows
    meaning: int
    marks: Marks
    day_rule: DayRule

    def __post_init__(self) -> None:
        options = list(map(self._options, self.table.rows))
        self.in_order = True
        for group in self.table.row_groups:
            readable = {at: each for at in group if not isinstance(each := options[at], CellFault)}
            narrowed = row_order.narrow_by_order(list(readable.values()))
            if narrowed is None:
                self.in_order = False
                continue
            for index, remaining in zip(readable, narrowed, strict=True):
                options[index] = remaining
        self.found = list(map(_single_option, options))
        series = (row.series for row in self.table.rows)
        taken = {pair for pair in zip(series, self.found, strict=True) if type(pair[1]) is int}
        self.misfits = len(self.found) - len(taken)  # Faults, and periods that are given twice.

    def is_beyond_doubt(self) -> bool:
        """Whether the likeliest reading fits so well that no other need be tried."""
        if self.misfits or not self.in_order:
            return False
        table = self.table
        if table.is_numbered or self.is_whole_days:
            return True
        has_one_meaning = all(len(zone.meanings) == 1 for zone in table.zones)
        is_all_said = table.known.marks and table.is_dated and has_one_meaning
        return bool(is_all_said) and not self.is_hourly

    def is_credible(self) -> bool:
        """Whether there is enough evidence for this reading. Periods' numbers always are enough.

        Otherwise, an unstated zone other than the UK's needs whole Settlement Days. Unstated ends
        need an edge of a day, or a 24:00. An unusual day rule needs both edges, and rows in order.
        """
        table = self.table
        if table.is_numbered:
            return True
        if self.meaning and table.zone_is_unsaid and not self.shows_its_zone:
            return False
        if self.marks is Marks.END and not (table.known.marks or self.edges or table.has_2400):
            return False
        return self.day_rule in table.usual_day_rules or (self.edges == 2 and self.in_order)

    def rank(self) -> tuple[int, ...]:
        """Return a key by which the best reading sorts first.

        It prefers, in turn: fewer misfits, rows in order, whole days if the zone is unstated, more
        edges of days, a usual day rule and fewer stretches. With periods' numbers, it prefers fewer
        misfits and then the first two meanings of a zone.
        """
        if self.table.is_numbered:
            return self.misfits, self.meaning > 1
        is_settled_by_days = self.table.zone_is_unsaid and self.is_whole_days
        is_unusual = self.day_rule not in self.table.usual_day_rules
        fit = self.misfits, not self.in_order, not is_settled_by_days, -self.edges
        return *fit, is_unusual, len(self.stretches)

    def fits_as_well_as(self, other: "TimeReading") -> bool:
        """Whether this reading has no more misfits, and is in order if the other is."""
        return self.misfits <= other.misfits and self.in_order >= other.in_order

    @cached_property
    def stretches(self) -> list[tuple[int, int]]:
        """The first half hour of each stretch of rows, and the one after its last."""
        taken = self._half_hours()
        if not taken:
            return []
        stretches, first = [], taken[0]
        for earlier, later in pairwise(taken):
            if later - earlier > _LONGEST_GAP:
                stretches.append((first, earlier + 1))
                first = later
        return [*stretches, (first, taken[-1] + 1)]

    @cached_property
    def is_whole_days(self) -> bool:
        """Whether the rows begin and end where Settlement Days do."""
        edges = [edge for stretch in self.stretches for edge in stretch]
        return bool(edges) and all(half_hours.period_of(edge)[1] == 1 for edge in edges)

    @property
    def shows_its_zone(self) -> bool:
        """Whether the rows make whole days, without being reordered or redated to do so."""
        is_as_written = self.in_order and self.day_rule in self.table.usual_day_rules
        return self.is_whole_days and (is_as_written or self.table.is_dated)

    @cached_property
    def edges(self) -> int:
        """One if every stretch begins where a day does, plus one if every stretch ends so."""
        return sum(all(map(self._divides_days, side)) for side in zip(*self.stretches, strict=True))

    @property
    def opens_a_day(self) -> bool:
        """Whether the rows begin at midnight, or are an exchange's whole days.

        Only then is a first time surely a start. Where the rows stop shows little, since a file
        of ends that lacks its last row stops at 23:30 too.
        """
        if not self.stretches:
            return False
        first, after = self.stretches[0]
        return self._is_midnight(first) or (self.edges == 2 and after - first >= _SHORTEST_DAY)

    @property
    def is_hourly(self) -> bool:
        """Whether the rows fill more than five half hours, no two of them adjacent."""
        taken = self._half_hours()
        return len(taken) > 5 and all(two - one > 1 for one, two in pairwise(taken))

    def places(self) -> list[DayAndPeriod | CellFault]:
        """Return each row's Settlement Day and Period, or its fault."""
        return [_period(each) if isinstance(each, int) else each for each in self.found]

    def _half_hours(self) -> list[int]:
        """Return the half hours that the rows fill, in order."""
        return sorted({each for each in self.found if isinstance(each, int)})

    def _zone_of(self, zone: Zone | None) -> tzinfo:
        """Return what this reading takes a row's zone, or else the table's, to mean."""
        meanings = (zone or self.table.zone).meanings
        return meanings[min(self.meaning, len(meanings) - 1)]

    @cached_property
    def zone_used(self) -> tzinfo:
        """The one zone by which to describe the times.

        If they have several zones, or an offset other than UTC, it is the UK's or Central Europe's
        if that clock has the same offset at every row. Otherwise it is the first row's.
        """
        used = list(dict.fromkeys(map(self._zone_of, self.table.zones)))
        if len(used) == 1 and (isinstance(used[0], ZoneInfo) or used[0] == UTC):
            return used[0]
        shown = {
            (each, self._zone_of(row.time.zone))
            for row, each in zip(self.table.rows, self.found, strict=True)
            if isinstance(each, int)
        }
        offset_at = half_hours.offset_at
        for clock in (LONDON, ZoneInfo(zones.CENTRAL_EUROPE)):
            if all(offset_at(each, clock) == offset_at(each, zone) for each, zone in shown):
                return clock
        return used[0]

    def _divides_days(self, edge: int) -> bool:
        """Whether a Settlement Day, an exchange's day or a day in the times' zone begins then."""
        return self._is_midnight(edge) or half_hours.period_of(edge + _EXCHANGE_DAY_LEAD)[1] == 1

    def _is_midnight(self, edge: int) -> bool:
        """Whether a half hour begins at midnight, by the UK clock or in the times' zone."""
        offsets = (half_hours.offset_at(edge, zone) for zone in (LONDON, self.zone_used))
        return any((edge + offset) % half_hours.IN_A_DAY == 0 for offset in offsets)

    def _options(self, row: TimedRow) -> list[int] | CellFault:
        """Return the half hours that a row could be, or why it can be none."""
        time, day = row.time, row.time.day or row.day
        if day is None:
            return NO_DATE
        if not FIRST_DAY - DAY <= day <= LAST_DAY + DAY:
            return cast(CellFault, check_date(day))
        # Among times that have no date, one that has its own is taken at its word.
        rule = DayRule.CALENDAR if time.day and not self.table.is_dated else self.day_rule
        clock = _half_hours_since_midnight(time.since_midnight, self.marks)
        found = (
            [] if clock is None else self._half_hours_at(day, clock, self._zone_of(time.zone), rule)
        )
        if row.number is None and not (row.day and time.day):
            return found or NO_SUCH_TIME
        agreeing = [each for each in found if _agrees(half_hours.period_of(each), row)]
        return agreeing or (MISMATCH if found or row.number is not None else NO_SUCH_TIME)

    def _half_hours_at(self, day: date, clock: int, zone: tzinfo, rule: DayRule) -> list[int]:
        """Return the half hours that a clock time could be, with `day` taken by `rule`."""
        as_end = self.marks is Marks.END
        if rule is DayRule.CALENDAR:
            return half_hours.at_clock_time(day, clock, zone, as_end=as_end)
        if rule is DayRule.OF_THE_START:
            return half_hours.at_clock_time(day, clock or half_hours.IN_A_DAY, zone, as_end=as_end)
        lead = _EXCHANGE_DAY_LEAD if rule is DayRule.EXCHANGE else 0
        first, after = (half_hours.first_of(each) - lead for each in (day, day + DAY))
        return [
            each
            for near in (day - DAY, day, day + DAY)
            for each in half_hours.at_clock_time(near, clock, zone, as_end=as_end)
            if first <= each < after
        ]


def _half_hours_since_midnight(since_midnight: timedelta, marks: Marks) -> int | None:
    """Count the half hours from midnight to a time. Return None if it is no edge of a period.

    An end may be written as the last minute or second, as 00:29:59 is. A start cannot be 24:00.
    """
    count, rest = divmod(since_midnight, PERIOD)
    if marks is not Marks.END:
        return None if rest or count == half_hours.IN_A_DAY else count
    if not rest:
        return count
    return count + 1 if PERIOD - rest <= timedelta(minutes=1) else None


def _agrees(found: DayAndPeriod, row: TimedRow) -> bool:
    """Whether a period matches the row's own date and period number, where it has them."""
    return row.day in (None, found[0]) and row.number in (None, found[1])


def _single_option(options: list[int] | CellFault) -> int | CellFault:
    """Return a row's one half hour, or a fault if it could still be either of two."""
    if isinstance(options, CellFault):
        return options
    return options[0] if len(options) == 1 else REPEATED_HOUR


def _period(half_hour: int) -> DayAndPeriod | CellFault:
    found = half_hours.period_of(half_hour)
    return fault if isinstance(fault := check_date(found[0]), CellFault) else found


def _is_an_offset(zone: Zone) -> bool:
    return not isinstance(zone.meanings[0], ZoneInfo)
