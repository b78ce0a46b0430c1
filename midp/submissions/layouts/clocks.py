"""Each row's Settlement Day and Period, from its date, its period's number and its times."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from midp.common.findings import Finding
from midp.reading import cells, starts, zones
from midp.reading.cells import CellFault
from midp.reading.choices import Marks
from midp.reading.description import DATE as ANY_DATE
from midp.reading.description import Said, contradiction
from midp.reading.placing import Doubt, Placing, Verdict, place
from midp.reading.starts import ClockTime
from midp.reading.table import Table
from midp.reading.tables import letters
from midp.reading.time_columns import StatedZone, marks_said, zones_by_row
from midp.reading.time_readings import MISMATCH, NO_DATE, DayRule, Known, TimedRow
from midp.reading.zones import Zone
from midp.submissions.layouts.columns import DATE, END, PERIOD, PROVIDER, START
from settlement import calendar

Fault = tuple[str, CellFault]  # With the key of the column that is at fault.

_NO_TIME = CellFault("empty_value", "is empty.", "the period, or its time")
_DAY_RULES = {
    DayRule.SETTLEMENT: "the Settlement Day",
    DayRule.CALENDAR: "the calendar date of each time",
    DayRule.OF_THE_START: "the date on which each period starts",
    DayRule.EXCHANGE: "an exchange's day, which begins at 23:00 the evening before",
}


class Places:
    """Where each row of a table belongs. A day or a period is None if it could not be found."""

    def __init__(self, table: Table, given_day: date | None) -> None:
        self.table = table
        self.keys = [key for key in (PERIOD, START, END) if _holds_times(table, key)]
        self.days = [day if isinstance(day, date) else None for day in table.column(DATE, date)]
        self.periods = [n if isinstance(n, int) else None for n in table.column(PERIOD, int)]
        self.faults: dict[int, Fault] = {}  # Rows that cannot be read.
        self.mismatches: dict[int, Fault] = {}  # Rows that can, though a time disagrees.
        self.placing: Placing | None = None  # Unless no time placed a row.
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
        table.log.extend(_other_first_periods(table, self.days) if not self.keys else ())
        if None in self.periods or None in self.days:
            self._fault_the_unplaced()

    def _is_dated(self, key: str) -> bool:
        return any(isinstance(time, ClockTime) and time.day for time in self.table.values[key])

    def _place_by(self, key: str) -> None:
        """Place the rows that have no place yet by a column of times, and check the others."""
        rows = self._timed_rows(key)
        known = self._known(key, list(rows.values())) if rows else None
        if known is None:
            return
        placing = place(list(rows.values()), known)
        self.table.log.extend(_findings(placing, self.table.heading(key), known))
        if placing.doubts(Verdict.UNSETTLED):
            return
        if any(row.number is None or row.day is None for row in rows.values()):
            self.placing = self.placing or placing
            self.table.log.extend(_doubt_about_epochs(placing, rows, self.table.heading(key)))
        for (index, row), found in zip(rows.items(), placing.places, strict=True):
            if not isinstance(found, CellFault):
                self.days[index], self.periods[index] = found
            elif found is not MISMATCH:
                self.faults[index] = key, found
            elif key == END and len(self.keys) > 1:
                self.faults[index] = key, _wrong_length(row)
            else:
                is_placed = row.day and row.number
                (self.mismatches if is_placed else self.faults)[index] = (
                    key,
                    _mismatch(row, placing),
                )

    def _timed_rows(self, key: str) -> dict[int, TimedRow]:
        table, rows = self.table, {}
        dates, numbers = table.column(DATE, date), table.column(PERIOD, int)
        series = table.values[PROVIDER]
        for index, time in enumerate(table.values[key]):
            if not isinstance(time, ClockTime) or index in self.faults or index in self.mismatches:
                continue
            day, number = self.days[index], self.periods[index]
            is_unreadable = CellFault in (type(dates[index]), type(numbers[index]))
            if is_unreadable or (day and number is not None and not _exists(day, number)):
                continue
            if self._row_zones and not time.zone:
                time = time._replace(zone=self._row_zones[index])
            rows[index] = TimedRow(time, day, number, series[index])
        return rows

    def _known(self, key: str, rows: list[TimedRow]) -> Known | None:
        """What has been said of a column, or None if that is at fault."""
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
        self.table.log.extend(faults := stated.faults + faults)
        return None if faults else Known(zone, marks, self._dates_are_settlement_days)

    def _marks(self, key: str, rows: list[TimedRow]) -> tuple[Marks | None, list[Finding]]:
        table, chosen = self.table, self.table.kind.chosen.times
        if any(row.time.is_range for row in rows):
            return Marks.START, []
        if len(self.keys) > 1 and END in self.keys:
            return Marks.END if key == END else Marks.START, []
        said = list(marks_said(table, key))
        if key == END:
            said.insert(0, (Marks.END, Said(table.heading(key), None)))
        if not said:
            return chosen, []
        marks, where = said[0]
        rivals = [f"it also says {by}" for each, by in said if each is not marks]
        rivals += [f"the times were given as {chosen}s"] if chosen and chosen is not marks else []
        return marks, [contradiction(where, words) for words in rivals[:1]]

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


def has_times(table: Table) -> bool:
    """Whether any column holds times. It can be asked before the table is read."""
    in_periods = PERIOD in table.columns and any(
        ":" in each for each in table.cells(PERIOD).texts()
    )
    return in_periods or START in table.columns or END in table.columns


def _other_first_periods(table: Table, days: list[date | None]) -> Iterator[Finding]:
    """An error where a title numbers the periods from another hour than London's midnight."""
    for hour, zone, said in table.description.first_periods:
        clocks = zone.meanings if zone and zone.meanings else (calendar.LONDON,)
        for day in filter(None, set(days)):
            if all(calendar.day_start(day).astimezone(each).hour != hour for each in clocks):
                yield contradiction(said, "Settlement Period 1 starts at midnight in London")
                break


def _holds_times(table: Table, key: str) -> bool:
    return key in table.columns and ClockTime in set(map(type, table.values[key]))


def _names_settlement_days(table: Table) -> bool:
    """Whether the dates' heading, or else the title that gives the date, says that they are."""
    if DATE in table.columns:
        return bool(re.match("set|sd", letters(table.heading(DATE))))
    titles = (claim.said.text for claim in table.description.claims[ANY_DATE])
    return any(re.search("settlement.?da(?:te|y)", title, re.IGNORECASE) for title in titles)


def _days_of_the_clock(rows: list[TimedRow]) -> set[date]:
    """The days whose clock the times show. Midnight comes before any change, so is the eve's."""
    shown = {(row.time.day or row.day, not row.time.since_midnight) for row in rows}
    return {
        day - calendar.DAY if is_midnight else day
        for day, is_midnight in shown
        if day and cells.check_date(day) == day
    }


def _exists(day: date, period: int) -> bool:
    return period in calendar.periods(day)


def _mismatch(row: TimedRow, placing: Placing) -> CellFault:
    edge = placing.marks.value
    if row.day and row.number:
        at = calendar.period_start(row.day, row.number) + calendar.PERIOD * (edge == Marks.END)
        expected = f"{at:%Y-%m-%dT%H:%M:%SZ}"
        subject = f"{row.day} period {row.number}, which is {expected}"
    else:
        subject = expected = f"a period of {row.day}" if row.day else f"period {row.number}"
    return CellFault(
        "start_time_mismatch",
        f"is not the {edge} of {subject}. Period 1 starts at midnight in London (in summer, 23:00Z "
        "the day before), and not with an exchange's day. Correct the row, or give the zone of its time (--zone NAME).",
        expected,
    )


def _wrong_length(row: TimedRow) -> CellFault:
    return CellFault(
        "not_a_half_hour",
        f"is not the end of {row.day} period {row.number}, in which the row starts. A row is one "
        "half hour, so give each its own price and volume.",
        "30 minutes after the start",
    )


def _findings(placing: Placing, heading: str, known: Known) -> Iterator[Finding]:
    column = f'"{heading}"' if heading else "the column with no heading"
    if unsettled := placing.doubts(Verdict.UNSETTLED):
        message = f"The times in {column} {_question(unsettled[0], known)}"
        yield Finding.error("ambiguous_start_time", message, column=heading or None)
    elif assumed := placing.doubts(Verdict.ASSUMED):
        zone = zones.zone_in_words(zones.iana_name(placing.zone))
        message = (
            f"The times in {column} were taken as {placing.marks}s of periods, {zone}. "
            + " ".join(_assumptions(assumed, placing))
        )
        yield Finding.warning("time_assumed", message, column=heading or None)


def _doubt_about_epochs(
    placing: Placing, rows: dict[int, TimedRow], heading: str
) -> Iterator[Finding]:
    """pandas writes a time that has no zone as if it were UTC, which shows as a day of UTC's."""
    if any(row.time.zone is not starts.EPOCH_ZONE for row in rows.values()):
        return
    places = [each for each in placing.places if not isinstance(each, CellFault)]
    if places and (min(places)[1], max(places)[1]) == (3, 2):
        message = (
            f'The times in "{heading}" count from 1970, so they were taken as UTC, and run from '
            "01:00 to 01:00 by the UK clock. If they began as UK times, write them out as text."
        )
        yield Finding.warning("time_assumed", message, column=heading or None)


def _question(doubt: Doubt, known: Known) -> str:
    if doubt is Doubt.CLOCK_CHANGE:
        return (
            "have no zone, and do not fit the UK clock on a day when an hour is skipped or comes "
            "twice. Say which zone they are in (--zone NAME), or add a Settlement Period column."
        )
    if doubt is Doubt.ZONE:
        return (
            "have no zone, and give different periods by the UK clock and by UTC. Say which zone "
            "they are in (--zone NAME)."
        )
    if doubt is Doubt.MARKS:
        return "could be starts or ends of periods. Say which (--times start, or --times end)."
    options = ["--zone NAME"] * (not known.zone) + ["--times end"] * (not known.marks)
    or_say = f", or say how to read them ({', '.join(options)})" if options else ""
    return (
        "run past midnight under one date, so they are not all of one day. Give each row the date "
        f"of its own time, or a Settlement Period{or_say}."
    )


def _assumptions(doubts: Sequence[Doubt], placing: Placing) -> Iterator[str]:
    if Doubt.ZONE in doubts:
        yield "The file does not settle their zone; if that is wrong, give it (--zone NAME)."
    if Doubt.MARKS in doubts:
        yield "The file does not say which they are; settle it with --times start or --times end."
    if Doubt.DAY in doubts:
        yield f"Their date was taken as {_DAY_RULES[placing.day_rule]}."
    if Doubt.ORDER in doubts:
        yield "They are not in order, so each was put in the day of the date beside it."
    if Doubt.HOURLY in doubts:
        yield "No two are half an hour apart: check that a row is not a whole hour."
