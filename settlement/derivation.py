"""System Buy Price and System Sell Price from the main and market prices (T4.4.5 to T4.4.6A)."""

from fractions import Fraction
from typing import NamedTuple


class SystemPrices(NamedTuple):
    """The System Buy Price, the System Sell Price, and the letter that says how they arose."""

    sbp: Fraction
    ssp: Fraction
    derivation_code: str


# Each code's clause and meaning. The text is silent on D, E, I and J, which follow the SAA.
DERIVATIONS = {
    "A": ("T4.4.6(b)", "The system is short: SBP is the main price and SSP the market price."),
    "B": ("T4.4.6(b)", "The market price exceeds SBP, so SSP equals SBP."),
    "C": ("T4.4.6A(a)", "There is no market volume, so SSP equals SBP."),
    "D": ("T4.4.5(a)", "No priced buy volume is left, so both prices are the market price."),
    "E": ("T4.4.6A(a)", "There is no priced buy volume and no market volume: both are zero."),
    "F": ("T4.4.5(b)", "The system is long: SSP is the main price and SBP the market price."),
    "G": ("T4.4.5(b)", "SSP exceeds the market price, so SBP equals SSP."),
    "H": ("T4.4.6A(b)", "There is no market volume, so SBP equals SSP."),
    "I": ("T4.4.6(a)", "No priced sell volume is left, so both prices are the market price."),
    "J": ("T4.4.6A(b)", "There is no priced sell volume and no market volume: both are zero."),
    "K": ("T4.4.5(b), T4.4.6(b)", "NIV is zero, so both prices are the market price."),
    "L": ("T4.4.6A(c)", "NIV is zero and there is no market volume, so both prices are zero."),
    "P": ("T4.4.2 to T4.4.4", "The system is short, and the one price is set by what was bought."),
    "N": ("T4.4.2 to T4.4.4", "The system is long, and the one price is set by what was sold."),
}


def dual_prices(niv: Fraction, main: Fraction | None, market: Fraction | None) -> SystemPrices:
    """Return the two system prices, as they were set until P305.

    The main price is SBP if the system is short (NIV is positive), and SSP if it is long. The
    market price is the other, unless that would put SSP above SBP. None means that there is no such
    price.

    >>> dual_prices(niv=Fraction(100), main=Fraction(50), market=Fraction(40))
    SystemPrices(sbp=Fraction(50, 1), ssp=Fraction(40, 1), derivation_code='A')
    >>> dual_prices(niv=Fraction(100), main=Fraction(30), market=Fraction(40))
    SystemPrices(sbp=Fraction(30, 1), ssp=Fraction(30, 1), derivation_code='B')
    """

    def both(price: Fraction, if_short: str, if_long: str) -> SystemPrices:
        return SystemPrices(price, price, if_short if niv.numerator > 0 else if_long)

    if not niv:
        price = market or Fraction()
        return SystemPrices(price, price, "L" if market is None else "K")
    if main is None:
        return both(Fraction(), "E", "J") if market is None else both(market, "D", "I")
    if market is None:
        return both(main, "C", "H")
    normal = (
        SystemPrices(main, market, "A") if niv.numerator > 0 else SystemPrices(market, main, "F")
    )
    return both(main, "B", "G") if normal.ssp > normal.sbp else normal


def single_price(niv: Fraction, main: Fraction | None, market: Fraction | None) -> SystemPrices:
    """Return the one price of P305, as both SBP and SSP.

    It is the main price. If there is none, or NIV is zero, it is the market price, or else zero.

    >>> single_price(niv=Fraction(-100), main=Fraction(30), market=Fraction(40))
    SystemPrices(sbp=Fraction(30, 1), ssp=Fraction(30, 1), derivation_code='N')
    """
    if not niv:
        return dual_prices(niv, main, market)
    price = (market or Fraction()) if main is None else main
    return SystemPrices(price, price, "P" if niv.numerator > 0 else "N")
