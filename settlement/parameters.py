"""The Panel's pricing parameters, each value with its first Settlement Day and its source.

- DMAT is the De Minimis Acceptance Threshold: smaller volumes are left out of the price.
- PAR is the Price Average Reference volume: how much of the dearest volume sets the price.
- RPAR is the like volume for the replacement price.
- VoLL is the Value of Lost Load, in £/MWh. The others are in MWh.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple


class Dated(NamedTuple):
    """One value of a parameter, and the first Settlement Day to which it applies."""

    first_date: date
    value: Decimal
    source: str


def in_force(values: Sequence[Dated], day: date) -> Decimal:
    """Return the value that applies on a day, from values in order of date.

    A day before them all takes the first, so that a rule set can be tried before its own time.

    >>> in_force(P305_PAR, date(2018, 10, 31)), in_force(P305_PAR, date(2018, 11, 1))
    (Decimal('50'), Decimal('1'))
    """
    for each in reversed(values):
        if each.first_date <= day:
            return each.value
    return values[0].value


P78_DATE = date(2003, 3, 11)
P205_DATE = date(2006, 11, 2)
P217_DATE = date(2009, 11, 5)
P305_DATE = date(2015, 11, 5)
_P305_SECOND_STEP = date(2018, 11, 1)

DMAT = (Dated(P78_DATE, Decimal(1), "Section T, as set by the Panel"),)
P305_DMAT = (*DMAT, Dated(date(2019, 4, 1), Decimal("0.1"), "Section T, as revised by the Panel"))
PAR = (Dated(P205_DATE, Decimal(500), "Modification P205"),)
P305_PAR = (
    Dated(P305_DATE, Decimal(50), "Modification P305"),
    Dated(_P305_SECOND_STEP, Decimal(1), "Modification P305, second step"),
)
RPAR = (Dated(P217_DATE, Decimal(100), "Modification P217"),)
P305_RPAR = (Dated(P305_DATE, Decimal(1), "Modification P305"),)
VOLL = (
    Dated(P305_DATE, Decimal(3000), "Modification P305"),
    Dated(_P305_SECOND_STEP, Decimal(6000), "Modification P305, second step"),
)
