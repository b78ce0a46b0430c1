"""One side of a period under the rules up to P205, and the main price under any rules.

Up to P205, BSAD is net: a few totals for each side, where later rules list its items.
"""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from settlement import tagging
from settlement.decimals import NOTHING, quotient
from settlement.period import Action
from settlement.tagging import Side, Stack


class Book(NamedTuple):
    """The buying or the selling side of a period, signed as it was given."""

    side: Side
    actions: tuple[Action, ...]
    unpriced: Decimal  # TQUAO or TQUAB.
    system: Decimal  # SBVA or SSVA.
    energy: Decimal  # EBVA or ESVA.
    energy_cost: Decimal  # EBCA or ESCA.
    adjuster: Decimal  # BPA or SPA.

    @property
    def volume(self) -> Decimal:
        """This side's part of NIV, which counts de minimis volume too (T4.4.4A)."""
        return sum([action.volume for action in self.actions], self.adjustments)

    @property
    def adjustments(self) -> Decimal:
        """The volume that is not a priced action: BSAD and un-priced volume."""
        return self.energy + self.system + self.unpriced

    @property
    def energy_price(self) -> Fraction:
        """Energy BSAD's cost per MWh, or zero if it has no volume."""
        return quotient(self.energy_cost, self.energy) if self.energy else NOTHING

    def ranked(self, accepted: Stack) -> Stack:
        """Add the adjustments to a stack of accepted actions, in the order of NIV tagging.

        The result is the Ranked Offer Volumes or Ranked Bid Volumes of Annex T-1 3.1(b).
        """
        if not (self.energy or self.unpriced or self.system):
            return accepted
        for level in tagging.adjustment("energy", self.energy, self.energy_price):
            accepted = tagging.insert(accepted, level, self.side)
        return [
            *tagging.adjustment("unpriced", self.unpriced),
            *tagging.adjustment("system", self.system),
            *accepted,
        ]


class Untagged(NamedTuple):
    """What NIV tagging left of one side, signed."""

    accepted: Fraction
    unpriced: Fraction
    system: Fraction
    energy: Fraction
    energy_cost: Fraction


class MainPrice(NamedTuple):
    """The terms of the main price: cost / volume + adjuster (T4.4.5(a), T4.4.6(a))."""

    cost: Fraction
    volume: Fraction
    adjuster: Fraction

    @property
    def price(self) -> Fraction | None:
        """The main price, or None if no priced volume is left."""
        if not self.volume:
            return None
        average = quotient(self.cost, self.volume)
        return average + self.adjuster if self.adjuster else average
