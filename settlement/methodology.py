"""Which trades make up Market Index Data, and with what weight (T1.5.2(b), T1.5.3(b))."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

LONGEST_BLOCK_HOURS = 24
# Three Business Days are never shorter than this, and before a Friday are no longer.
LONGEST_WINDOW_HOURS = 72


class Origin(StrEnum):
    """The instant from which timebands count back."""

    PERIOD_START = "period_start"
    GATE_CLOSURE = "gate_closure"


class Product(NamedTuple):
    """Something that is traded, such as a half-hour or a four-hour block.

    `hours` is the length of its delivery. It has one weight for each timeband, nearest first.
    """

    name: str
    hours: Decimal
    weights: tuple[Decimal, ...]


class Breach(NamedTuple):
    """One way in which a methodology is unsound or breaks the Code."""

    code: str
    message: str
    clause: str = "T1.5.2(b)"


@dataclass(frozen=True)
class Methodology:
    """The weight that a trade has, by its product and by how long before delivery it was made.

    That time is divided into timebands. Each runs from the end of the one before, or from zero, to
    its own end, in hours. An instant exactly on an edge belongs to the nearer band.

    >>> too_long = Product("Weekend", hours=Decimal(48), weights=(Decimal(1),))
    >>> method = Methodology(Origin.GATE_CLOSURE, (Decimal(8),), (too_long,))
    >>> [(breach.code, breach.clause) for breach in method.breaches()]
    [('block_too_long', 'T1.5.3(b)(v)')]
    """

    origin: Origin
    timeband_ends: tuple[Decimal, ...]
    products: tuple[Product, ...]

    @property
    def timebands(self) -> list[tuple[Decimal, Decimal]]:
        """The start and end of each timeband, in hours before the origin."""
        return list(pairwise((Decimal(0), *self.timeband_ends)))

    def breaches(self) -> list[Breach]:
        """Return every reason why a statement could not use this methodology."""
        found = list(self.timeband_breaches())
        for product in self.products:
            found += self.product_breaches(product)
        for name, count in Counter(p.name.casefold() for p in self.products).items():
            if count > 1:
                found.append(Breach("product_repeated", f"List the product {name} only once."))
        if not self.timeband_ends or not any(any(p.weights) for p in self.products):
            message = "Give at least one product a weight above zero in some timeband."
            found.append(Breach("nothing_weighted", message))
        return found

    def timeband_breaches(self) -> Iterator[Breach]:
        """Yield a breach if the timebands are out of order, or reach too far back."""
        if any(start >= end for start, end in self.timebands):
            message = "Each timeband must end further out than the one before, and above zero."
            yield Breach("timebands_out_of_order", message)
        window = max(self.timeband_ends, default=Decimal(0))
        if self.origin is Origin.PERIOD_START:
            window -= 1  # Gate Closure is an hour before the period starts.
        if window > LONGEST_WINDOW_HOURS:
            yield Breach(
                "window_too_long",
                f"The timebands reach {window} hours before Gate Closure. The most is three "
                f"Business Days, which can be as little as {LONGEST_WINDOW_HOURS} hours.",
                "T1.5.3(b)(iii)",
            )

    def product_breaches(self, product: Product) -> Iterator[Breach]:
        """Yield the breaches in one product's length and weights."""
        name, hours, weights = product
        if hours > LONGEST_BLOCK_HOURS:
            message = f"{name} lasts {hours} hours. A block is {LONGEST_BLOCK_HOURS} hours at most."
            yield Breach("block_too_long", message, "T1.5.3(b)(v)")
        elif hours <= 0 or hours * 2 % 1:
            yield Breach("block_not_whole_periods", f"{name} must last whole half-hours.")
        if len(weights) != len(self.timeband_ends):
            yield Breach(
                "weights_do_not_fit",
                f"{name} needs one weight for each timeband: "
                f"{len(self.timeband_ends)}, not {len(weights)}.",
            )
        if not all(0 <= weight <= 1 for weight in weights):
            yield Breach("weight_out_of_range", f"The weights of {name} must be from 0 to 1.")
