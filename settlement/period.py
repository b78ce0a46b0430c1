"""Turn JSON into a checked Period. The records and the faults can be imported from here too."""

from settlement import decoding
from settlement.checking import examine
from settlement.reading import Fault, InvalidPeriod, loads
from settlement.records import (
    FLAGS,
    SCARCITY_KEYS,
    Action,
    Bsad,
    DemandControl,
    Period,
    ProviderData,
)

__all__ = [
    "FLAGS",
    "SCARCITY_KEYS",
    "Action",
    "Bsad",
    "DemandControl",
    "Fault",
    "InvalidPeriod",
    "Period",
    "ProviderData",
    "examine",
    "loads",
    "parse_period",
]


def parse_period(data: object) -> Period:
    """Read a period from parsed JSON, or raise InvalidPeriod with every fault in it.

    A float is refused, as it is not exact. Parse JSON text with `loads`, which makes none.

    >>> when = {"settlement_date": "2024-03-31", "settlement_period": 46}
    >>> offer = {"bm_unit": "T_GEN-1", "pair": 1, "volume": "100", "price": "30.5"}
    >>> parse_period(when | {"offers": [offer]}).offers[0].price
    Decimal('30.5')

    The clocks went forward on that day, and a Bid's volume is never positive:

    >>> try:
    ...     parse_period(when | {"settlement_period": 47, "bids": [offer]})
    ... except InvalidPeriod as error:
    ...     print(error)
    settlement_period: Expected a period from 1 to 46 on 2024-03-31, not '47'.
    bids[0].volume: Expected zero or a negative number, not '100'.
    """
    return decoding.from_mapping(data) or examine(data)
