"""Turn a trade's times into instants, though their date or zone may be elsewhere in the file."""

from datetime import UTC, date, datetime, timedelta

from midp.reading import cells, half_hours, time_cells, zones
from midp.reading.cells import CellFault
from midp.reading.table_reader import TableReader
from midp.reading.time_cells import ClockTime
from midp.reading.time_columns import StatedZone, zones_by_row
from midp.reading.zones import Zone
from settlement.calendar import DAY, PERIOD

_AN_INSTANT = "a time such as 2024-05-07T09:30:00Z"
_DATE_COLUMNS = {"traded_at": "trade_date", "start_at": "delivery_date", "end_at": "delivery_date"}
_YEARS = range(2002, 2099)
_LATE_EVENING = timedelta(hours=23)


def _bad_instant(problem: str) -> CellFault:
    return CellFault("bad_instant", f"{problem} Write it as YYYY-MM-DDThh:mm:ssZ.", _AN_INSTANT)


_NOT_A_TIME = _bad_instant("is not a time of this century.")
_NO_DATE = _bad_instant("has no date, and no column such as Trade Date or Delivery Date gives one.")
_NO_ZONE = _bad_instant("has no zone, and neither its heading nor a title gives one.")
_NOT_ONCE = _bad_instant("comes twice on that day, or not at all, as the clocks change.")
_OFF_THE_HALF_HOUR = CellFault("bad_delivery", "is not on the hour or the half hour.", _AN_INSTANT)


def read_instant(cell: str) -> datetime | ClockTime | CellFault:
    """Read a time cell, as a datetime if it is written in full and otherwise as a ClockTime.

    A datetime takes less memory. `complete_instants` later supplies any missing date or zone.
    """
    try:
        given = datetime.fromisoformat(cell) if ":" in cell else cells.read_epoch(cell.strip())
    except ValueError:
        given = None
    if given is None:
        time = time_cells.read_time(cell) if ":" in cell or not cell.isdigit() else _NOT_A_TIME
        is_sound = isinstance(time, ClockTime) and (not time.day or time.day.year in _YEARS)
        return time if is_sound else _NOT_A_TIME
    if given.year not in _YEARS:
        return _NOT_A_TIME
    return given.astimezone(UTC) if given.tzinfo else given


def read_date_of(cell: str) -> date | CellFault:
    """Read a cell that holds a date, or a date and a time, and return the date."""
    day, time = cells.read_day(cell), time_cells.read_time(cell)
    if isinstance(day, CellFault) and isinstance(time, ClockTime) and time.day:
        return time.day
    return day


def complete_instants(table: TableReader) -> None:
    """Make each of a table's times an instant in UTC, or log why it cannot be one."""
    row_zones = zones_by_row(table)
    for key, date_key in _DATE_COLUMNS.items():
        _TimeColumn(table, key, date_key, row_zones).complete()
    for key in ("start_at", "end_at"):
        _check_half_hours(table, key)


def _check_half_hours(table: TableReader, key: str) -> None:
    """Log each instant of a column that is not on a half hour, and replace it by its fault."""
    instants = table.values[key]
    off = {at for at in set(instants) if isinstance(at, datetime) and not _is_on_half_hour(at)}
    if not off:
        return
    for index, at in enumerate(instants):
        if at in off:
            table.report_cell(index, key, _OFF_THE_HALF_HOUR)
            instants[index] = _OFF_THE_HALF_HOUR


class _TimeColumn:
    """One column of times, with the dates and zones that the rest of its table supplies."""

    def __init__(
        self, table: TableReader, key: str, date_key: str, row_zones: list[Zone | None]
    ) -> None:
        self.table, self.key, self.row_zones = table, key, row_zones
        self.values, self.dates = table.values[key], table.values.get(date_key)
        self.assumptions: dict[str, int] = {}  # Each with the first row that needed it.

    def complete(self) -> None:
        """Replace each incomplete time by an instant or a fault, and warn of what was assumed."""
        incomplete = [
            index
            for index, value in enumerate(self.values)
            if isinstance(value, ClockTime) or (isinstance(value, datetime) and not value.tzinfo)
        ]
        if not incomplete:
            return
        days = {day for index in incomplete if (day := self._time(index).day)}
        stated = StatedZone(self.table, self.key, days)
        zone = stated.zone(None)
        self.table.log.extend(stated.faults)
        for index in incomplete:
            instant = self._instant(index, zone)
            if isinstance(instant, CellFault) and not stated.faults:
                self.table.report_cell(index, self.key, instant)
            self.values[index] = instant
        for assumption, index in self.assumptions.items():
            heading = self.table.heading(self.key)
            message = f'In "{heading}", {assumption} If that is wrong, write each time in full.'
            self.table.log.warning(
                "time_assumed", message, line=self.table.line(index), column=heading
            )

    def _time(self, index: int) -> ClockTime:
        """Return a row's time, with the date from the date column if it has none of its own."""
        value = self.values[index]
        time = time_cells.clock_time(value) if isinstance(value, datetime) else value
        assert isinstance(time, ClockTime)
        day = self.dates[index] if self.dates else None
        return time._replace(day=day) if not time.day and isinstance(day, date) else time

    def _instant(self, index: int, stated: Zone | None) -> datetime | CellFault:
        """Work out a row's instant. The zone is the cell's, else the row's, else `stated`."""
        time, written = self._time(index), self.values[index]
        zone = time.zone or (self.row_zones[index] if self.row_zones else None) or stated
        if time.day is None:
            return _NO_DATE
        if zone is None:
            return _NO_ZONE
        instant = self._from_clock(index, time.day, time.since_midnight, zone)
        if not isinstance(written, ClockTime) or written.day:
            return instant
        if self.key == "start_at" and time.since_midnight >= _LATE_EVENING:
            assumption = "23:00 was taken as the evening of its date, and not of the day before."
            self.assumptions.setdefault(assumption, index)
        # An end time at or before the start is on the next day.
        start = self.table.values["start_at"][index] if self.key == "end_at" else None
        if isinstance(start, datetime) and isinstance(instant, datetime) and instant <= start:
            return self._from_clock(index, time.day + DAY, time.since_midnight, zone)
        return instant

    def _from_clock(
        self, index: int, day: date, since_midnight: timedelta, zone: Zone
    ) -> datetime | CellFault:
        """Return the instant at which the zone's clocks showed this time on this day.

        A zone's name may have several meanings. The likeliest is used, and is recorded as an
        assumption if another would give a different instant.
        """
        clock, rest = divmod(since_midnight, PERIOD)
        likeliest, *others = (
            half_hours.at_clock_time(day, clock, each, as_end=False) for each in zone.meanings
        )
        if len(likeliest) != 1:
            return _NOT_ONCE
        if any(other != likeliest for other in others):
            name = zones.zone_in_words(zones.iana_name(zone.meanings[0]))
            self.assumptions.setdefault(f"the zone was taken as the {name}.", index)
        return half_hours.start_of(likeliest[0]) + rest


def _is_on_half_hour(at: datetime) -> bool:
    return not (at.minute % 30 or at.second or at.microsecond)
