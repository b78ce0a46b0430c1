"""The tagging steps of Annex T-1, for rule sets to compose.

To tag volume is to leave it out of the price. "Dear" means a high price for an Offer, and a low one
for a Bid.

A stack is one side's price levels, in the order that NIV tagging takes them: volume without a
price, and then the dearest first. Volumes here are magnitudes. A step returns new stacks and
changes none, so every stage can be shown afterwards.

Ties share pro rata, so a step need only say how much of a level is left. That is always a sum or
difference of inputs, exact as a Decimal; quotients appear only when a level is opened up. Call
these under decimals.EXACT.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from itertools import takewhile
from operator import attrgetter, mul
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from settlement.decimals import ZERO, Exact, quotient
from settlement.period import Action

WHOLE = Fraction(1)
_OWN_PRICE, _LEFT = attrgetter("price"), attrgetter("left")


class Side(Enum):
    """Offers or Bids. The value is the sign of the side's volumes."""

    OFFERS = 1
    BIDS = -1


class Level(Struct, eq=False, gc=False):
    """Volume at one price: of some actions, of tied levels (`parts`), or of a named adjustment.

    `size` is its volume before any tagging, and `left` what is still untagged.
    """

    price: Decimal | Fraction | None
    size: Decimal
    left: Decimal
    actions: Sequence[Action] = ()
    parts: Sequence["Level"] = ()
    name: str | None = None

    def less(self, volume: Decimal) -> "Level":
        """Return a copy with this much more of its volume tagged."""
        return Level(self.price, self.size, self.left - volume, self.actions, self.parts, self.name)


Stack = list[Level]


def total(stack: Stack) -> Decimal:
    """Return the volume that is left in a stack."""
    return sum([level.left for level in stack], ZERO)


def de_minimis(actions: Sequence[Action], dmat: Decimal) -> list[Action]:
    """Return one side's actions, less each BM Unit and pair whose total is strictly below DMAT.

    BSAD items are judged one by one.
    """
    # One side's volumes share a sign, so a row that reaches DMAT alone needs no adding up.
    small = [action for action in actions if action.volume.copy_abs() < dmat]
    if not small:
        return list(actions)
    units = {action.bm_unit for action in small}
    totals: dict[tuple[str | None, int | None], Decimal] = {}
    for action in actions:
        if action.bm_unit in units:
            key = action.bm_unit, action.pair
            totals[key] = totals.get(key, ZERO) + action.volume
    dropped = {
        id(action)
        for action in small
        if action.bm_unit is None or totals[action.bm_unit, action.pair].copy_abs() < dmat
    }
    if not dropped:
        return list(actions)
    return [action for action in actions if id(action) not in dropped]


def rank(
    actions: Iterable[Action], side: Side, price_of: Callable[[Action], Any] = _OWN_PRICE
) -> Stack:
    """Make a stack of priced actions, with one level for each price, dearest first (3.1(b))."""
    stack: Stack = []
    level = None
    tied: list[Action] = []
    for action in sorted(actions, key=price_of, reverse=side is Side.OFFERS):
        if not action.volume:
            continue
        price, volume = price_of(action), abs(action.volume)
        if level is not None and price == level.price:
            tied.append(action)
            level.size = level.left = level.size + volume
        else:
            tied = [action]
            level = Level(price, volume, volume, tied)
            stack.append(level)
    return stack


def unpriced(actions: Sequence[Action]) -> Stack:
    """Make a stack of actions with a null price: one level, or none if they have no volume."""
    volume = sum((abs(action.volume) for action in actions), ZERO)
    return [Level(None, volume, volume, actions)] if volume else []


def adjustment(name: str, volume: Decimal, price: Fraction | None = None) -> Stack:
    """Make a stack of a volume that is not an action: one level, or none if it is zero."""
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
    """Return what is left after taking a volume from the front of a stack."""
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
    """Remove the price of flagged actions that are dearer than every unflagged one left.

    They and any null-priced actions become one level, so that tagging shares among them pro rata.
    """
    block = list(takewhile(_is_flagged, stack))
    volume = total(block)
    return [Level(None, volume, volume, parts=block), *stack[len(block) :]] if block else stack


def _is_flagged(level: Level) -> bool:
    """Say whether a level has no price, or has only flagged actions."""
    if level.price is None:
        return True
    for action in level.actions:  # A loop, as all() is slower.
        if not (action.so_flag or action.cadl_flag or action.emergency_flag):
            return False
    return True


def repriced(level: Level, price: Fraction) -> Level:
    """Return a copy of a level, and of its parts, at another price."""
    return replace(level, price=price, parts=[repriced(part, price) for part in level.parts])


def dearest(stack: Stack, volume: Decimal) -> Stack:
    """Return a volume from the front of a priced stack, which is what PAR tagging keeps."""
    kept: Stack = []
    for level in stack:
        if volume <= level.left:
            return [*kept, level.less(level.left - volume)] if volume else kept
        kept.append(level)
        volume -= level.left
    return kept


def mean_price(stack: Stack) -> Fraction:
    """Return a stack's average price, weighted by volume with no TLM."""
    prices: list[Any] = [level.price for level in stack]  # As given, so Decimals.
    return quotient(sum(map(mul, prices, map(_LEFT, stack)), ZERO), total(stack))


def niv_tagging(offers: Stack, bids: Stack) -> tuple[Stack, Stack]:
    """Tag the smaller side whole, and as much of the larger (3.1(a) and (c) to (f))."""
    volume = min(total(offers), total(bids))
    return tag(offers, volume), tag(bids, volume)


def shares(stack: Iterable[Level], outer: Fraction = WHOLE) -> Iterator[tuple[Level, Fraction]]:
    """Yield each level, or each part of a tied one, with the share of its size that is left."""
    for level in stack:
        share = outer
        if level.left != level.size:
            own = quotient(level.left, level.size)
            share = own if outer is WHOLE else outer * own
        if level.parts:
            yield from shares(level.parts, share)
        else:
            yield level, share


def adjustments_left(stack: Stack) -> defaultdict[str, Fraction]:
    """Return the volume that is left of each named adjustment."""
    left: defaultdict[str, Fraction] = defaultdict(Fraction)
    for level, share in shares(level for level in stack if not level.actions):
        if level.name:
            left[level.name] = Fraction(level.size) * share
    return left


def loss_adjusted(stack: Stack, *, except_stor: bool = False) -> tuple[Fraction, Fraction]:
    """Return the signed sums of volume * price * TLM and of volume * TLM over the actions left.

    With `except_stor`, a STOR flagged action takes no TLM.
    """
    whole_cost = whole_volume = ZERO
    shared = []
    for level, share in shares(stack):
        if not level.actions or level.price is None:
            continue
        weight = ZERO
        for action in level.actions:
            weight += (
                action.volume if except_stor and action.stor_flag else action.volume * action.tlm
            )
        # All but a level or two, and Decimals are far quicker than Fractions.
        if share is WHOLE and isinstance(level.price, Decimal):
            whole_cost += weight * level.price
            whole_volume += weight
        else:
            shared.append((weight, level.price, share))
    cost, volume = whole_cost.as_integer_ratio(), whole_volume.as_integer_ratio()
    for weight, price, share in shared:
        cost, volume = _plus(cost, weight, share, price), _plus(volume, weight, share)
    return Fraction(*cost), Fraction(*volume)


def _plus(ratio: tuple[int, int], *factors: Exact) -> tuple[int, int]:
    """Add a product to a ratio, leaving the result unreduced for speed."""
    top = bottom = 1
    for factor in factors:
        above, below = factor.as_integer_ratio()
        top, bottom = top * above, bottom * below
    return ratio[0] * bottom + top * ratio[1], ratio[1] * bottom


def volumes_left(actions: Iterable[Action], stack: Stack) -> list[Fraction]:
    """Return the signed volume that each action has left in a stack."""
    left = {id(action): share for level, share in shares(stack) for action in level.actions}
    return [Fraction(action.volume) * left.get(id(action), 0) for action in actions]


def prices_in(actions: Iterable[Action], stack: Stack) -> list[Decimal | Fraction | None]:
    """Return the price at which each action stands in a stack, or None if it is not there."""
    found = {id(action): level.price for level, _ in shares(stack) for action in level.actions}
    return [found.get(id(action)) for action in actions]
