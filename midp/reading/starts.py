"""A start time, as a check on a row's date and period or in place of them."""

from datetime import UTC, date, datetime, time

from midp.reading import cells
from midp.reading.cells import CellFault
from settlement import calendar

_AN_INSTANT = "a time such as 2024-05-06T23:00:00Z"


def read_start(cell: str, *, utc: bool = False) -> datetime | time | CellFault:
    """An instant, or what a clock showed if the cell has no zone or no date."""
    text = cell.strip().upper()
    for name, offset in ((" UTC", "Z"), (" GMT", "Z"), (" BST", "+01:00")):
        if text.endswith(name):
            text = text.removesuffix(name) + offset
    first, _, clock = text.rpartition(" ")
    given: datetime | time
    try:
        if not first and ":" in text[:3]:
            given = time.fromisoformat(_two_digit_hour(text))
        elif first and isinstance(day := cells.read_date(first), date):
            given = datetime.combine(day, time.fromisoformat(_two_digit_hour(clock)))
        else:
            given = datetime.fromisoformat(text)
    except ValueError:
        return CellFault(
            "bad_start_time",
            "is not a time. Write it as YYYY-MM-DDThh:mm:ssZ, or leave the column out.",
            _AN_INSTANT,
        )
    return given.replace(tzinfo=UTC) if utc and not given.tzinfo else given


def period_starting(cell: str, *, utc: bool) -> tuple[date, int] | tuple[CellFault, CellFault]:
    found = _period_starting(read_start(cell, utc=utc))
    return (found, found) if isinstance(found, CellFault) else found


def start_fault(cell: str, day: date, period: int, *, utc: bool) -> CellFault | None:
    if not cell.strip():
        return None
    given = read_start(cell, utc=utc)
    if isinstance(given, CellFault):
        return given
    start = calendar.period_start(day, period)
    # A time with no zone may be by either clock.
    zones = [given.tzinfo] if given.tzinfo else [UTC, calendar.LONDON]
    shown = [start.astimezone(zone).replace(tzinfo=None) for zone in zones]
    agreeing: list[datetime | time] = [*shown, *(each.time() for each in shown)]
    if given.replace(tzinfo=None) in agreeing:
        return None
    expected = f"{start:%Y-%m-%dT%H:%M:%SZ}"
    return CellFault(
        "start_time_mismatch",
        f"is not the start of {day} period {period}, which is {expected}. Period 1 starts at "
        "midnight in London, which in summer is 23:00Z the day before. Correct the time or the "
        "period.",
        expected,
    )


def _period_starting(given: datetime | time | CellFault) -> tuple[date, int] | CellFault:
    if isinstance(given, CellFault):
        return given
    if not isinstance(given, datetime) or not given.tzinfo:
        return CellFault(
            "ambiguous_start_time",
            "needs a date and a zone to name a period, as UK time and UTC differ in summer. Add "
            "them, or add Settlement Date and Settlement Period columns.",
            _AN_INSTANT,
        )
    if isinstance(fault := cells.check_date(given.date()), CellFault):
        return fault
    day, period = calendar.period_at(given)
    if isinstance(fault := cells.check_date(day), CellFault):
        return fault
    if calendar.period_start(day, period) != given:
        return CellFault(
            "bad_start_time",
            "is not the start of a period. Give a time on the hour or the half hour.",
            _AN_INSTANT,
        )
    return day, period


def _two_digit_hour(clock: str) -> str:
    return f"0{clock}" if clock[1:2] == ":" else clock
