"""How prices and volumes are written on pages. Downloads and the API keep every decimal place."""

from decimal import Decimal

from settlement.decimals import SYSTEM_PRICE_PLACES, VOLUME_PLACES, Exact, rounded

PER_MWH, MWH = "£/MWh", "MWh"


def pounds(value: Decimal | str) -> str:
    """Write pounds to two places with no pound sign, such as "1,234.50"."""
    return f"{rounded(Decimal(value), 2):,f}"


def priced(value: Decimal | str) -> str:
    """Write pounds for a sentence, such as "£12.50" or "-£12.50"."""
    return f"£{pounds(value)}".replace("£-", "-£")


def mwh(value: Decimal | str) -> str:
    """Write a volume to three places with no unit, such as "1,234.500"."""
    return f"{rounded(Decimal(value), VOLUME_PLACES):,f}"


def unit_named_in(heading: str) -> str:
    """Return the unit in brackets at the end of a heading, as in "Volume (MWh)", or ""."""
    return heading.removesuffix(")").rpartition("(")[2] if heading.endswith(")") else ""


def in_unit(value: Decimal, unit: str) -> str:
    """Format a figure to the places that its unit takes."""
    if "£" in unit:
        return pounds(value)
    return mwh(value) if MWH in unit else f"{value:,f}"


def system_price(value: Exact | None) -> Decimal | None:
    """Round an exact price to the places at which system prices are published."""
    return None if value is None else rounded(value, SYSTEM_PRICE_PLACES)
