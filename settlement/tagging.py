"""The tagging steps of Annex T-1, for rule sets to compose.

A stack is one side's price levels, in the order that NIV tagging takes them: volume without a
price, then the highest Offer or the lowest Bid. Volumes here are magnitudes. A step returns new
stacks and changes none, so every stage can be shown afterwards.

Ties share pro rata, so a step need only say how much of a level is left. That is always a sum or
difference of inputs, exact as a Decimal; quotients appear only when a level is opened up.
Call these under decimals.EXACT.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from itertools import takewhile
from operator import attrgetter
from typing import Any

from settlement.decimals import ZERO
from settlement.period import Action

WHOLE = Fraction(1)
_OWN_PRICE = attrgetter("price")


class Side(Enum):
    """The value is the sign of the side's volumes."""

    OFFERS = 1
    BIDS = -1


@dataclass(slots=True, eq=False)
class Level:
    """Volume at one price: of some actions, of tied levels, or of a named adjustment."""

    price: Decimal | Fraction | None
    size: Decimal
    left: Decimal
    actions: Sequence[Action] = ()
    parts: Sequence["Level"] = ()
    name: str | None = None

    def less(self, volume: Decimal) -> "Level":
        return Level(self.price, self.size, self.left - volume, self.actions, self.parts, self.name)


Stack = list[Level]


def total(stack: Stack) -> Decimal:
    return sum(map(attrgetter("left"), stack), ZERO)


def de_minimis(actions: Sequence[Action], dmat: Decimal) -> list[Action]:
    """One side's actions, less each BM Unit and pair whose total is strictly below DMAT.

    BSAD items are judged one by one.
    """
    # One side's volumes share a sign, so a row that reaches DMAT alone needs no adding up.
    floor = -dmat
    small = [action for action in actions if floor < action.volume < dmat]
    units = {action.bm_unit for action in small}
    totals: defaultdict[object, Decimal] = defaultdict(Decimal)
    for action in [action for action in actions if action.bm_unit in units]:
        totals[action.bm_unit, action.pair] += action.volume
    dropped = {id(a) for a in small if a.bsad_id or abs(totals[a.bm_unit, a.pair]) < dmat}
    return [action for action in actions if id(action) not in dropped]


def rank(
    actions: Iterable[Action], side: Side, price_of: Callable[[Action], Any] = _OWN_PRICE
) -> Stack:
    """Gather priced actions into levels (3.1(b))."""
    stack: Stack = []
    tied: list[Action] = []
    price = None
    for action in sorted(actions, key=price_of, reverse=side is Side.OFFERS):
        if not (volume := action.volume.copy_abs()):
            continue
        own = price_of(action)
        if tied and own == price:
            tied.append(action)
            level = stack[-1]
            level.size = level.left = level.size + volume
        else:
            price, tied = own, [action]
            stack.append(Level(price, volume, volume, tied))
    return stack


def unpriced(actions: Sequence[Action]) -> Stack:
    """Actions with a null price, as a stack of one level, or of none."""
    volume = sum((abs(action.volume) for action in actions), ZERO)
    return [Level(None, volume, volume, actions)] if volume else []


def adjustment(name: str, volume: Decimal, price: Fraction | None = None) -> Stack:
    """A volume that is no accepted action, as a stack of one level, or of none if it is zero."""
    return [Level(price, abs(volume), abs(volume), name=name)] if volume else []


def insert(stack: Stack, level: Level, side: Side) -> Stack:
    """Add a priced level to a priced stack, sharing with any level at its price (3.1(g))."""
    price: Any = level.price
    index = bisect_left(
        stack, True, key=lambda at: at.price <= price if side is Side.OFFERS else at.price >= price
    )
    if index == len(stack) or (other := stack[index]).price != price:
        return [*stack[:index], level, *stack[index:]]
    both = other.left + level.left
    return [*stack[:index], Level(price, both, both, parts=(other, level)), *stack[index + 1 :]]


def tag(stack: Stack, volume: Decimal) -> Stack:
    """What is left after taking a volume from the front of a stack."""
    for index, level in enumerate(stack):
        if volume < level.left:
            return [level.less(volume), *stack[index + 1 :]]
        volume -= level.left
    return []


def arbitrage(offers: Stack, bids: Stack) -> tuple[Stack, Stack]:
    """Remove equal volumes while the highest Bid is priced at or above the lowest Offer."""
    offers, bids = offers.copy(), bids.copy()
    while offers and bids:
        lowest, highest = offers[-1].price, bids[-1].price
        if lowest is None or highest is None or highest < lowest:
            break
        volume = min(offers[-1].left, bids[-1].left)
        for stack in (offers, bids):
            if (level := stack.pop()).left > volume:
                stack.append(level.less(volume))
    return offers, bids


def classify(stack: Stack) -> Stack:
    """Take the price from flagged actions that are dearer than every unflagged one left.

    They and any null-priced actions become one level, so that tagging shares among them pro rata.
    """

    def is_flagged(level: Level) -> bool:
        return level.price is None or all(a.so_flag or a.cadl_flag for a in level.actions)

    block = list(takewhile(is_flagged, stack))
    volume = total(block)
    return [Level(None, volume, volume, parts=block), *stack[len(block) :]] if block else stack


def repriced(level: Level, price: Fraction) -> Level:
    return replace(level, price=price, parts=[repriced(part, price) for part in level.parts])


def dearest(stack: Stack, volume: Decimal) -> Stack:
    """A volume from the front of a priced stack, as PAR tagging keeps it."""
    kept: Stack = []
    for level in stack:
        if volume <= level.left:
            return [*kept, level.less(level.left - volume)] if volume else kept
        kept.append(level)
        volume -= level.left
    return kept


def mean_price(stack: Stack) -> Fraction:
    """By volume, with no TLM."""
    cost = sum(Fraction(level.price or 0) * Fraction(level.left) for level in stack)
    return cost / Fraction(total(stack))


def niv_tagging(offers: Stack, bids: Stack) -> tuple[Stack, Stack]:
    """Tag the smaller side whole, and as much of the larger (3.1(a) and (c) to (f))."""
    volume = min(total(offers), total(bids))
    return tag(offers, volume), tag(bids, volume)


def shares(stack: Iterable[Level], outer: Fraction = WHOLE) -> Iterator[tuple[Level, Fraction]]:
    """Open up tied levels, giving each part with the share of its size that is left."""
    for level in stack:
        share = outer
        if level.left != level.size:
            share *= Fraction(level.left) / Fraction(level.size)
        if level.parts:
            yield from shares(level.parts, share)
        else:
            yield level, share


def adjustments_left(stack: Stack) -> defaultdict[str, Fraction]:
    left: defaultdict[str, Fraction] = defaultdict(Fraction)
    for level, share in shares(level for level in stack if not level.actions):
        if level.name:
            left[level.name] = Fraction(level.size) * share
    return left


def loss_adjusted(stack: Stack) -> tuple[Fraction, Fraction]:
    """The sums of volume * price * TLM and of volume * TLM over the actions left, signed."""
    whole_cost = whole_volume = ZERO
    cost = volume = Fraction()
    for level, share in shares(stack):
        if not level.actions or level.price is None:
            continue
        weight = ZERO
        for action in level.actions:
            weight += action.volume * action.tlm
        # All but a level or two, and Decimals are far quicker than Fractions.
        if share is WHOLE and isinstance(level.price, Decimal):
            whole_cost += weight * level.price
            whole_volume += weight
        else:
            cost += Fraction(weight) * Fraction(level.price) * share
            volume += Fraction(weight) * share
    return cost + Fraction(whole_cost), volume + Fraction(whole_volume)


def volumes_left(actions: Iterable[Action], stack: Stack) -> list[Fraction]:
    """The signed volume that each action has left in a stack."""
    left = {id(action): share for level, share in shares(stack) for action in level.actions}
    return [Fraction(action.volume) * left.get(id(action), 0) for action in actions]


def prices_in(actions: Iterable[Action], stack: Stack) -> list[Decimal | Fraction | None]:
    """The price at which each action stands in a stack, if it is in it."""
    found = {id(action): level.price for level, _ in shares(stack) for action in level.actions}
    return [found.get(id(action)) for action in actions]
