"""A price from P217 on, put into words. The clauses are those of Section T version 45."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from settlement import explanation
from settlement.book import MainPrice
from settlement.decimals import exact_text
from settlement.explanation import mwh, per_mwh
from settlement.result import PricedPeriod, Stage, Step
from settlement.tagging import Stack, total

_PRICES = "T4.4.2 to T4.4.4"
# Steps that are shared with P78, and where the Code now has them.
_MOVED = {
    "market_price": _PRICES,
    "de_minimis": "Annex T-1 6",
    "arbitrage": "Annex T-1 7",
    "par_tagging": "Annex T-1 11",
}


def _renumbered(step: Step) -> str:
    """Return a step's clause as Section T version 45 numbers it."""
    clause = step.clause.replace("T1.5A.", "T1.6.").replace("T4.4.4B", "T4.3A.1")
    return _MOVED.get(step.step, clause)


def _volume_without_price(stack: Stack) -> Decimal:
    return total([level for level in stack if level.price is None])


class ItemisedWorking(NamedTuple):
    """The intermediate figures that an explanation quotes, under the rules from P217 on."""

    dmat: Decimal
    par: Decimal
    rpar: Decimal
    classified: Stage
    main: MainPrice
    voll: Decimal | None = None
    stor_window: bool = False
    stor_is_lossless: bool = False  # Whether STOR Actions took no TLM.

    def steps(self, result: PricedPeriod) -> list[Step]:
        """Return the calculation in words, step by step."""
        steps = [
            *explanation.market_steps(result),
            *self._scarcity(result),
            *explanation.first_tagging_steps(result, self.dmat),
            *self._ranking(result),
            *explanation.par_steps(result, self.par),
            *explanation.main_price_steps(result, self.main, _PRICES),
            explanation.prices_step(result, _PRICES),
        ]
        return [step._replace(clause=_renumbered(step)) for step in steps]

    def _scarcity(self, result: PricedPeriod) -> Iterator[Step]:
        """Explain how STOR and demand control were priced."""
        price = result.costs.get("reserve_scarcity_price")
        if self.stor_window and price is not None:
            words = f"STOR costs at least the reserve scarcity price, {per_mwh(price)}."
            yield Step("reserve_scarcity", "T3.14", words)
        if self.voll is not None and any(offer.stor_flag for offer in result.period.offers):
            if not self.stor_window:
                words = (
                    "Outside a STOR Availability Window, a STOR flagged Offer is an ordinary one."
                )
                yield Step("stor", "T3.14", words)
            elif self.stor_is_lossless:
                yield Step("stor", "T4.4.2(a)", "The volume of a STOR Action takes no TLM.")
        if self.voll is not None and result.demand_control:
            volume = sum(action.volume for action in result.demand_control)
            words = (
                f"{mwh(volume)} of demand control is bought at VoLL, {per_mwh(self.voll)}, with "
                "no TLM and no de minimis test."
            )
            yield Step("demand_control", "T3.15", words)

    def _ranking(self, result: PricedPeriod) -> Iterator[Step]:
        """Explain classification, NIV tagging and any replacement price."""
        offers, bids = map(_volume_without_price, self.classified)
        yield Step(
            "classification",
            "Annex T-1 8",
            f"{mwh(offers)} of Offers and {mwh(bids)} of Bids are without a price: they had none, "
            "or are flagged and dearer than every unflagged action left on their side.",
        )
        offers, bids = map(total, self.classified)
        yield Step(
            "niv_tagging",
            "Annex T-1 9",
            f"NIV is {mwh(offers)} bought less {mwh(bids)} sold, which is {mwh(result.niv)}. The "
            "smaller side is tagged whole, and as much of the larger: first the volume without a "
            "price, then from the dear end, with ties pro rata.",
        )
        if (price := result.costs["replacement_price"]) is not None:
            source = (
                f"the average of the dearest {exact_text(self.rpar)} MWh (RPAR) "
                "of priced volume left"
                if result.volumes["replacement_price_reference_volume"]
                else "the market price, or zero with none, as no priced volume is left"
            )
            words = f"What is left without a price takes {per_mwh(price)}: {source}."
            yield Step("replacement_price", "Annex T-1 10", words)


Working = ItemisedWorking  # Its released name.
