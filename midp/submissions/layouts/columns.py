"""The columns of a report: the headings that name each, and how its cells are read."""

from enum import StrEnum
from functools import partial

from midp.reading import cells, numbers, time_cells, zones
from midp.reading.cells import CellFault
from midp.reading.file_kinds import Column, FileKind
from midp.reading.time_cells import ClockTime
from midp.reading.time_columns import ZONE_COLUMN
from midp.reading.units import MWH, PER_MWH


class Field(StrEnum):
    """What a column of a report can hold. Each value is the key of its column."""

    PROVIDER = "provider"
    DATE = "settlement_date"
    PERIOD = "settlement_period"
    PRICE = "price"
    VOLUME = "volume"
    START = "start_time"
    STATUS = "status"
    END = "end_time"


PROVIDER, DATE, PERIOD, PRICE, VOLUME, START, STATUS, END = (field.value for field in Field)
# The fields for which a sender may choose a column, as with --column.
CHOOSABLE = (DATE, PERIOD, PROVIDER, PRICE, VOLUME, START, END)

# Pieces of patterns, which match a heading's lower-case letters and digits.
_INDEX = "(?:marketindex|market|index|mid)?"
_ZONE = f"(?:(?:{zones.HEADING_ZONE})(?:time)?)?"
_SPAN = "(?:settlementperiod|period|delivery|interval|halfhour|hh)"
_time_column = partial(
    Column,
    read=time_cells.read_time,
    stands_for=(DATE, PERIOD),
    blank=True,
    places=True,
    dated=True,
)


def _read_period(cell: str) -> int | ClockTime | CellFault:
    """Read a period's number, or a clock time that has been written in its place."""
    return time_cells.read_time(cell) if ":" in cell else cells.read_period(cell)


def _names_of_edge(words: str) -> str:
    """Return a pattern for the headings of a period's start, or of its end.

    `words` are the alternatives, such as "end|ending". For starts, it matches Start, Period Start
    Time, Time Starting and Start of Period (UTC).
    """
    before = f"{_ZONE}(?:datetime|timestamp|time)?{_SPAN}?"
    return f"{before}(?:{words})(?:time|datetime)?(?:of{_SPAN})?{_ZONE}"


# The basic layout: a row for each provider and period. Every other is reshaped into it.
ROW_PER_PERIOD = FileKind(
    (
        Column(
            PROVIDER,
            "Provider",
            f"(?:{_INDEX}(?:data)?provider|midp)(?:id|identifier|name|code)?|mi",
            cells.read_provider,
            other_names="exchange",
            carried=True,
        ),
        Column(
            DATE,
            "Settlement Date",
            cells.DATE_NAMES,
            cells.read_day,
            other_names="day|delivery(?:date|day)",
            places=True,
            carried=True,
            dated=True,
        ),
        Column(
            PERIOD,
            "Settlement Period",
            cells.PERIOD_NAMES + _ZONE,
            _read_period,
            other_names="(?:halfhour|hh|delivery(?=period))(?:period|no|number)?",
            required=True,
            places=True,
            dated=True,
        ),
        Column(
            PRICE,
            "Price",
            f"{_INDEX}price|mip|m1",
            numbers.INDEX_PRICE,
            other_names="(?:traded|(?:(?:volume)?weighted|wtd)?(?:average|avg)?)price|vwap",
            required=True,
            unit=PER_MWH,
        ),
        Column(
            VOLUME,
            "Volume",
            f"{_INDEX}vol(?:ume)?|miv|m2",
            numbers.INDEX_VOLUME,
            other_names="(?:total|traded)volume|quantity|qty",
            required=True,
            unit=MWH,
        ),
        _time_column(
            START,
            "Start Time",
            _names_of_edge("start|starting|begin|beginning"),
            other_names=f"{_ZONE}{_SPAN}?(?:datetime|timestamp|time|clock|timefrom|from|mtu){_ZONE}",
        ),
        _time_column(
            END, "End Time", _names_of_edge("end|ending"), other_names=f"(?:time)?to{_ZONE}"
        ),
        ZONE_COLUMN,
    ),
    # What the portal's own files carry beside the values.
    harmless="ukclock|time|marketprice|clause|threshold",
)
# A value sent by itself names its day by a date, and never by an instant.
ONE_VALUE = FileKind(
    (
        ROW_PER_PERIOD[DATE]._replace(read=cells.read_date),
        *(ROW_PER_PERIOD[key] for key in (PROVIDER, PERIOD, PRICE, VOLUME)),
    )
)
