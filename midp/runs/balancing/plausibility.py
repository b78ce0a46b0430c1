"""Warnings about balancing data that can be priced but is probably a mistake."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Unpack

from midp.common.findings import Finding, Place
from settlement.decimals import exact_text
from settlement.period import Period

# Transmission losses are a few per cent, so this is generous.
LOWEST_TLM, HIGHEST_TLM = Decimal("0.8"), Decimal("1.2")


def implausible_tlms(period: Period, **where: Unpack[Place]) -> Iterator[Finding]:
    """Yield a warning for the first Transmission Loss Multiplier of each side that is far from 1.

    The `column` in `where` is the period's path.
    """
    for side, actions in (("offers", period.offers), ("bids", period.bids)):
        odd = [n for n, action in enumerate(actions) if not _is_usual(action.tlm)]
        if not odd:
            continue
        tlm = actions[odd[0]].tlm
        meant = tlm / 100 if _is_usual(tlm / 100) else None
        advice = f"If it is a percentage, write {exact_text(meant)}." if meant else "Check it."
        if len(odd) > 1:
            advice += f" {len(odd) - 1:,} more of the period's {side} are as odd."
        place: Place = {**where, "column": f"{where.get('column')}.{side}[{odd[0]}].tlm"}
        yield Finding.warning(
            "implausible_tlm",
            f"A TLM of {exact_text(tlm)} is used as given, but a TLM is close to 1. {advice}",
            given=exact_text(tlm),
            expected=exact_text(meant) if meant else f"{LOWEST_TLM} to {HIGHEST_TLM}",
            **place,
        )


def _is_usual(tlm: Decimal) -> bool:
    return LOWEST_TLM <= tlm <= HIGHEST_TLM
