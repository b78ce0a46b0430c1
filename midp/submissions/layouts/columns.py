"""The columns of a report."""

from datetime import datetime, time
from enum import StrEnum

from midp.reading import cells, numbers, starts
from midp.reading.cells import CellFault
from midp.reading.kinds import Column, Kind
from midp.reading.units import MWH, PER_MWH


class Field(StrEnum):
    PROVIDER = "provider"
    DATE = "settlement_date"
    PERIOD = "settlement_period"
    PRICE = "price"
    VOLUME = "volume"
    START = "start_time"
    STATUS = "status"


PROVIDER, DATE, PERIOD, PRICE, VOLUME, START, STATUS = (field.value for field in Field)

_INDEX = "(?:marketindex|market|index|mid)?"
_ZONE = "(?:utc|gmt|local(?:time)?|uk(?:time)?|london)?"


def _read_period(cell: str, *, utc: bool) -> int | time | datetime | CellFault:
    """Some write the clock where the period's number belongs."""
    return starts.read_start(cell, utc=utc) if ":" in cell else cells.read_period(cell)


PLAIN = Kind(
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
            zoned=True,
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
        Column(
            START,
            "Start Time",
            f"(?:settlementperiod|period|delivery)?start(?:time|datetime)?(?:ofperiod)?{_ZONE}",
            starts.read_start,
            other_names=f"(?:utc|local|uk)?(?:datetime|timestamp|time|clock|timefrom|from){_ZONE}",
            stands_for=(DATE, PERIOD),
            blank=True,
            places=True,
            dated=True,
            zoned=True,
        ),
    ),
    # What the portal's own files carry beside the values, and what legacy BMRS files do.
    harmless="ukclock|time|end(?:time)?|marketprice|clause|threshold",
)
# A value sent by itself names its day by a date, and never by an instant.
ONE_VALUE = Kind(
    (
        PLAIN[DATE]._replace(read=cells.read_date),
        *(PLAIN[key] for key in (PROVIDER, PERIOD, PRICE, VOLUME)),
    )
)
