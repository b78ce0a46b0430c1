"""The chart of one side of a period's stack, with cumulative volume across and price up."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from midp.common.output.axes import Scale, without_outliers
from midp.common.output.charts import Chart, Guide, Mark, Tooltip, off_scale
from midp.common.output.quantities import PER_MWH, mwh, priced
from settlement.decimals import ZERO

LEFT = "left"  # The fate of volume that no step tagged, and so is left to set the price.


class _Style(NamedTuple):
    label: str
    colour: int
    order: int  # From the left of the chart.


# By fate. What NIV tagging left is drawn first, so that NIV falls where that ends.
_STYLES = {
    "after_par": _Style("PAR tagged", colour=4, order=0),
    LEFT: _Style("Left for the price", colour=0, order=0),
    "after_niv": _Style("NIV tagged", colour=1, order=1),
    "after_arbitrage": _Style("Arbitrage tagged", colour=2, order=2),
    "after_de_minimis": _Style("De minimis", colour=5, order=3),
}


class Block(NamedTuple):
    """Part of an action's volume. `fate` is the key of the step that tagged it, or `LEFT`."""

    name: str
    price: Decimal | None
    volume: Decimal
    fate: str


def stack_chart(
    side: str,
    given: Iterable[Block],
    niv: Decimal | None,
    main: Decimal | None,
    market: Decimal | None,
) -> Chart:
    """Draw a side's blocks, with a line at each of NIV, the main price and the market price.

    `niv`, without its sign, and `main` are given only for the side that set the price.
    """
    title, unit = side.title(), f"{PER_MWH} by cumulative MWh"
    sign = 1 if side == "offers" else -1

    def drawing_order(block: Block) -> tuple[int, bool, Decimal, bool]:
        cost_to_system = sign * (block.price or ZERO)
        return _STYLES[block.fate].order, block.price is None, cost_to_system, block.fate == LEFT

    blocks = sorted((block for block in given if block.volume), key=drawing_order)
    if not blocks:
        return Chart(title, unit, "stack")
    prices = [block.price for block in blocks if block.price is not None]
    guide_prices = [price for price in (main, market) if price is not None]
    price_axis = Scale([ZERO, *without_outliers(prices), *guide_prices])
    volume_axis = Scale([ZERO, sum((block.volume for block in blocks), ZERO), niv or ZERO])
    marks, tooltips = _draw_blocks(blocks, volume_axis, price_axis)
    guides = [Guide("x", volume_axis.across(niv), f"NIV {mwh(sign * niv)}")] if niv else []
    for kind, name, level in (("left", "Main price", main), ("right", "Market price", market)):
        if level is not None:
            guides.append(Guide(kind, price_axis(level), f"{name} {priced(level)}"))
    notes = [off_scale(price_axis, [(block.name, block.price) for block in blocks], PER_MWH)]
    if len(prices) < len(blocks):
        notes.append("Volume with no price is drawn at full height.")
    x_ticks, y_ticks = volume_axis.ticks(across=True), price_axis.ticks()
    note = " ".join(notes).strip()
    return Chart(title, unit, "stack", x_ticks, y_ticks, marks, tooltips, note, guides)


def _draw_blocks(
    blocks: list[Block], volume_axis: Scale, price_axis: Scale
) -> tuple[list[Mark], list[Tooltip]]:
    """Lay blocks end to end. Return a mark for each fate that has any, and a tooltip for each."""
    paths, tooltips = dict.fromkeys(_STYLES, ""), []
    start, base = ZERO, price_axis(ZERO)
    for name, price, volume, fate in blocks:
        left, right = volume_axis.across(start), volume_axis.across(start + volume)
        top = "0" if price is None else price_axis(price)
        paths[fate] += f"M{left} {base}V{top}H{right}V{base}z"
        at = "with no price" if price is None else f"at {priced(price)}"
        tooltips.append(Tooltip(right, f"{name}: {mwh(volume)} MWh {at}. {_STYLES[fate].label}."))
        start += volume
    marks = [
        Mark(style.label, style.colour, paths[fate])
        for fate, style in _STYLES.items()
        if paths[fate]
    ]
    return marks, tooltips
