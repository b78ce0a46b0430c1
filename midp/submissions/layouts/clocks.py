"""Find each row's Settlement Day and Period from its date, its period's number and its times."""

import re
from collections.abc import Iterator
from datetime import date

from midp.common.findings import Finding
from midp.reading import cells, zones
from midp.reading.cells import CellFault
from midp.reading.choices import Marks
from midp.reading.description import DATE as ANY_DATE
from midp.reading.description import Quote, contradiction
from midp.reading.placing import Certainty, Placing, place
from midp.reading.raw_cells import letters
from midp.reading.table_reader import TableReader
from midp.reading.time_cells import ClockTime
from midp.reading.time_columns import StatedZone, stated_marks, zones_by_row
from midp.reading.time_readings import MISMATCH, NO_DATE, StatedAboutTimes, TimedRow
from midp.reading.zones import Zone
from midp.submissions.layouts import time_findings
from midp.submissions.layouts.columns import DATE, END, PERIOD, PROVIDER, START
from settlement import calendar

Fault = tuple[str, CellFault]  # The key of the column that is at fault, and the fault.

_OPENING_ROWS = 20  # Rows enough to show how the first provider's day opens.
_TIMED_ROW_MEMORY = 400  # Bytes for a row's time, and its place under each way of reading it.
_NO_TIME = CellFault("empty_value", "is empty.", "the period, or its time")


class Places:
    """The Settlement Day and Period of each row of a table, worked out on construction.

    `days` and `periods` have an entry for each row, which is None if it could not be found.
    Findings about a whole column are logged. Faults of single rows are left, by index, in `faults`
    and `mismatches` for the caller to report.
    """

    def __init__(self, table: TableReader, given_day: date | None) -> None:
        self.table = table
        # The keys of the columns that hold times.
        self.keys = [key for key in (PERIOD, START, END) if _holds_times(table, key)]
        self.days = [day if isinstance(day, date) else None for day in table.column(DATE, date)]
        self.periods = [n if isinstance(n, int) else None for n in table.column(PERIOD, int)]
        self.faults: dict[int, Fault] = {}  # Rows that cannot be read.
        self.mismatches: dict[int, Fault] = {}  # Rows that can, though a time disagrees.
        self.placing: Placing | None = None  # How times placed rows, if any did.
        self._dates_are_settlement_days = _names_settlement_days(table)
        if DATE not in table.columns and any(map(self._is_dated, self.keys)):
            self.days = [None] * len(table)  # A title's date is only checked against the times'.
        elif DATE not in table.values:
            self.days, self._dates_are_settlement_days = [given_day] * len(table), True
        self._row_zones = zones_by_row(table) if self.keys else []
        for key in self.keys:
            self._place_by(key)
        if DATE not in table.columns and self.keys:
            table.log.extend(table.description.check_against(ANY_DATE, set(self.days)))
        if not self.keys:
            table.log.extend(_first_period_errors(table, self.days))
            table.log.extend(self._exchange_day_warnings())
        if None in self.periods or None in self.days:
            self._fault_the_unplaced()

    def _exchange_day_warnings(self) -> Iterator[Finding]:
        """Warn if the first day's periods open 47, 48, 1, as an exchange's day does.

        Periods 47 and 48 may then belong to the evening before.
        """
        providers = self.table.values[PROVIDER]
        first = (providers[0], self.days[0]) if providers else None
        top = zip(providers[:_OPENING_ROWS], self.days, self.periods, strict=False)
        opening = [period for provider, day, period in top if (provider, day) == first]
        if opening[:3] == [47, 48, 1]:
            message = (
                "The periods run 47, 48, 1 under one date, as an exchange's day does. All were "
                "taken as that date's. If 47 and 48 are of the evening before, give them its date."
            )
            yield Finding.warning("time_assumed", message, line=self.table.line(0))

    def _is_dated(self, key: str) -> bool:
        """Return whether any time in a column includes a date."""
        return any(isinstance(time, ClockTime) and time.day for time in self.table.values[key])

    def _place_by(self, key: str) -> None:
        """Place the rows that have no place yet by a column of times, and check the others."""
        self.table.part.budget.make_room(len(self.table) * _TIMED_ROW_MEMORY)
        rows = self._timed_rows(key)
        known = self._known_about(key, list(rows.values())) if rows else None
        if known is None:
            return
        placing = place(list(rows.values()), known)
        self.table.log.extend(time_findings.doubts(placing, self.table.heading(key), known))
        if placing.doubts(Certainty.UNSETTLED):
            return
        if any(row.number is None or row.day is None for row in rows.values()):
            self.placing = self.placing or placing
            self.table.log.extend(
                time_findings.doubt_about_epochs(placing, rows, self.table.heading(key))
            )
        self._record_places(key, rows, placing)

    def _record_places(self, key: str, rows: dict[int, TimedRow], placing: Placing) -> None:
        """Record the day and period that a column of times gives each row, or else its fault."""
        for (index, row), found in zip(rows.items(), placing.places, strict=True):
            if not isinstance(found, CellFault):
                self.days[index], self.periods[index] = found
            elif found is not MISMATCH:
                self.faults[index] = key, found
            elif key == END and len(self.keys) > 1:
                self.faults[index] = key, time_findings.wrong_length(row)
            elif row.day and row.number:
                self.mismatches[index] = key, time_findings.mismatch(row, placing)
            else:
                self.faults[index] = key, time_findings.mismatch(row, placing)

    def _timed_rows(self, key: str) -> dict[int, TimedRow]:
        """Return, by index, the rows that have a time in a column and could be placed by it."""
        table, rows = self.table, {}
        dates, numbers = table.column(DATE, date), table.column(PERIOD, int)
        series = table.values[PROVIDER]
        for index, time in enumerate(table.values[key]):
            if not isinstance(time, ClockTime) or index in self.faults or index in self.mismatches:
                continue
            day, number = self.days[index], self.periods[index]
            is_unreadable = CellFault in (type(dates[index]), type(numbers[index]))
            if is_unreadable or (day and number is not None and not _has_period(day, number)):
                continue
            if self._row_zones and not time.zone:
                time = time._replace(zone=self._row_zones[index])
            rows[index] = TimedRow(time, day, number, series[index])
        return rows

    def _known_about(self, key: str, rows: list[TimedRow]) -> StatedAboutTimes | None:
        """Return what the file and its sender say of a column of times.

        If what they say is at fault, log that and return None.
        """
        shown = {(day, row.time.zone) for row in rows if (day := row.time.day or row.day)}
        shown = {(day, zone) for day, zone in shown if cells.check_date(day) == day}
        stated = StatedZone(self.table, key, _days_of_the_clock(rows))
        stated.check_offsets([(day, zone) for day, zone in shown if zone])
        zone: Zone | None = None
        if not all(row.time.zone for row in rows):
            zone = stated.zone(self.table.kind.chosen.zone)
            if zone is None and self.placing:
                zone = zones.exactly(self.placing.zone)
        marks, faults = self._marks(key, rows)
        faults = stated.faults + faults
        self.table.log.extend(faults)
        return None if faults else StatedAboutTimes(zone, marks, self._dates_are_settlement_days)

    def _marks(self, key: str, rows: list[TimedRow]) -> tuple[Marks | None, list[Finding]]:
        """Return whether a column's times are starts or ends, and an error if that is disputed.

        The first item is None if nothing says which they are.
        """
        table, chosen = self.table, self.table.kind.chosen.times
        if any(row.time.is_range for row in rows):
            return Marks.START, []
        if len(self.keys) > 1 and END in self.keys:
            return Marks.END if key == END else Marks.START, []
        claims = list(stated_marks(table, key))
        if key == END:
            claims.insert(0, (Marks.END, Quote(table.heading(key), None)))
        if not claims:
            return chosen, []
        marks, source = claims[0]
        conflicts = [f"it also says {by}" for other, by in claims if other is not marks]
        if chosen and chosen is not marks:
            conflicts.append(f"the times were given as {chosen}s")
        return marks, [contradiction(source, conflicts[0])] if conflicts else []

    def _fault_the_unplaced(self) -> None:
        """Give a reason for each row that has no place, unless one is known already."""
        table = self.table
        key = next((key for key in (START, END) if key in table.columns), PERIOD)
        for index, (day, period) in enumerate(zip(self.days, self.periods, strict=True)):
            if (day and period is not None) or index in self.faults or index in table.faulty:
                continue
            if table.values[key][index] is None:
                self.faults[index] = key, _NO_TIME
            elif not any(isinstance(table.values[each][index], ClockTime) for each in self.keys):
                self.faults[index] = key, NO_DATE


def has_times(table: TableReader) -> bool:
    """Return whether a table has a column of times. This can be asked before it is read."""
    in_periods = PERIOD in table.columns and any(
        ":" in each for each in table.cells(PERIOD).texts()
    )
    return in_periods or START in table.columns or END in table.columns


def _first_period_errors(table: TableReader, days: list[date | None]) -> Iterator[Finding]:
    """Yield an error for each title that starts period 1 other than at midnight in London."""
    for hour, zone, title in table.description.first_periods:
        clocks = zone.meanings if zone and zone.meanings else (calendar.LONDON,)
        for day in filter(None, set(days)):
            if all(calendar.day_start(day).astimezone(each).hour != hour for each in clocks):
                yield contradiction(title, "Settlement Period 1 starts at midnight in London")
                break


def _holds_times(table: TableReader, key: str) -> bool:
    return key in table.columns and ClockTime in set(map(type, table.values[key]))


def _names_settlement_days(table: TableReader) -> bool:
    """Return whether the dates' heading, or else their title, calls them Settlement Days."""
    if DATE in table.columns:
        return bool(re.match("set|sd", letters(table.heading(DATE))))
    titles = (claim.said.text for claim in table.description.claims[ANY_DATE])
    return any(re.search("settlement.?da(?:te|y)", title, re.IGNORECASE) for title in titles)


def _days_of_the_clock(rows: list[TimedRow]) -> set[date]:
    """Return the days whose UTC offset the times could show.

    Midnight comes before any clock change, so it has the offset of the day before.
    """
    shown = {(row.time.day or row.day, not row.time.since_midnight) for row in rows}
    return {
        day - calendar.DAY if is_midnight else day
        for day, is_midnight in shown
        if day and cells.check_date(day) == day
    }


def _has_period(day: date, period: int) -> bool:
    return period in calendar.periods(day)
