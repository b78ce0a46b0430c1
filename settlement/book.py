"""One side of a period while BSAD is net: its actions, un-priced volume and adjustments."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from settlement import tagging
from settlement.decimals import NOTHING, quotient
from settlement.period import Action
from settlement.tagging import Side, Stack


class Book(NamedTuple):
    """One side of a period, signed as it was given."""

    side: Side
    actions: tuple[Action, ...]
    unpriced: Decimal
    system: Decimal
    energy: Decimal
    energy_cost: Decimal
    adjuster: Decimal

    @property
    def volume(self) -> Decimal:
        """This side's part of NIV, which counts de minimis volume too (T4.4.4A)."""
        return sum([action.volume for action in self.actions], self.adjustments)

    @property
    def adjustments(self) -> Decimal:
        return self.energy + self.system + self.unpriced

    @property
    def energy_price(self) -> Fraction:
        return quotient(self.energy_cost, self.energy) if self.energy else NOTHING

    def ranked(self, accepted: Stack) -> Stack:
        """The Ranked Offer Volumes or Ranked Bid Volumes of Annex T-1 3.1(b)."""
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
    """The terms of T4.4.5(a) or T4.4.6(a)."""

    cost: Fraction
    volume: Fraction
    adjuster: Fraction

    @property
    def price(self) -> Fraction | None:
        if not self.volume:
            return None
        average = quotient(self.cost, self.volume)
        return average + self.adjuster if self.adjuster else average
