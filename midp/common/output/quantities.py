"""The one format of each quantity on a page. Downloads and the API keep every place."""

from decimal import Decimal

from settlement.decimals import VOLUME_PLACES, rounded

PER_MWH, MWH = "£/MWh", "MWh"


def pounds(value: Decimal | str) -> str:
    return f"{rounded(Decimal(value), 2):,f}"


def priced(value: Decimal | str) -> str:
    """For a sentence, with the sign before the pound sign."""
    return f"£{pounds(value)}".replace("£-", "-£")


def mwh(value: Decimal | str) -> str:
    return f"{rounded(Decimal(value), VOLUME_PLACES):,f}"


def in_unit(value: Decimal, unit: str) -> str:
    """`unit` may be a heading that names one."""
    if "£" in unit:
        return pounds(value)
    return mwh(value) if MWH in unit else f"{value:,f}"
