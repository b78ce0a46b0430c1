"""One side of a period's stack: cumulative volume across, and price up."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from midp.common.output.axes import Scale, without_outliers
from midp.common.output.charts import Chart, Guide, Mark, Tooltip, off_scale
from midp.common.output.quantities import PER_MWH, mwh, priced
from settlement.decimals import ZERO

LEFT = "left"
# For each fate: its name, its colour and its place. What NIV tagging left comes first, so that
# NIV falls where that ends.
_FATES = {
    "after_par": ("PAR tagged", 4, 0),
    LEFT: ("Left for the price", 0, 0),
    "after_niv": ("NIV tagged", 1, 1),
    "after_arbitrage": ("Arbitrage tagged", 2, 2),
    "after_de_minimis": ("De minimis", 5, 3),
}


class Block(NamedTuple):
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
    """`niv` and `main` are given for the side that set the price."""
    title, unit, sign = side.title(), f"{PER_MWH} by cumulative MWh", 1 if side == "offers" else -1
    blocks = sorted(
        (block for block in given if block.volume),
        key=lambda b: (_FATES[b.fate][2], b.price is None, sign * (b.price or 0), b.fate == LEFT),
    )
    if not blocks:
        return Chart(title, unit, "stack")
    prices = [block.price for block in blocks if block.price is not None]
    up = Scale([ZERO, *without_outliers(prices), *(p for p in (main, market) if p is not None)])
    along = Scale([ZERO, sum((block.volume for block in blocks), ZERO), niv or ZERO])
    paths, readings, end = dict.fromkeys(_FATES, ""), [], ZERO
    for name, price, volume, fate in blocks:
        left, right = along.across(end), along.across(end := end + volume)
        top = "0" if price is None else up(price)
        paths[fate] += f"M{left} {up(ZERO)}V{top}H{right}V{up(ZERO)}z"
        at = "with no price" if price is None else f"at {priced(price)}"
        readings.append(Tooltip(right, f"{name}: {mwh(volume)} MWh {at}. {_FATES[fate][0]}."))
    guides = [Guide("x", along.across(niv), f"NIV {mwh(sign * niv)}")] if niv else []
    for kind, name, level in (("left", "Main price", main), ("right", "Market price", market)):
        if level is not None:
            guides.append(Guide(kind, up(level), f"{name} {priced(level)}"))
    notes = [off_scale(up, [(block.name, block.price) for block in blocks], PER_MWH)]
    if len(prices) < len(blocks):
        notes.append("Volume with no price is drawn at full height.")
    marks = [Mark(*_FATES[fate][:2], path) for fate, path in paths.items() if path]
    note = " ".join(notes).strip()
    return Chart(
        title, unit, "stack", along.ticks(across=True), up.ticks(), marks, readings, note, guides
    )
