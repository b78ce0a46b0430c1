"""A price from P217 on, put into words. The clauses are those of the later Code."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from settlement import explanation
from settlement.book import MainPrice
from settlement.decimals import ZERO, plain
from settlement.explanation import mwh, per_mwh
from settlement.result import PricedPeriod, Stage, Step
from settlement.tagging import total


class Working(NamedTuple):
    dmat: Decimal
    par: Decimal
    rpar: Decimal
    classified: Stage
    main: MainPrice

    def steps(self, result: PricedPeriod) -> list[Step]:
        return [
            *explanation.market_steps(result),
            *self._scarcity(result),
            *explanation.first_tagging_steps(result, self.dmat),
            *self._ranking(result),
            *explanation.par_steps(result, self.par),
            *explanation.main_price_steps(result, self.main, "Section T4.4"),
            explanation.prices_step(result, "Section T4.4"),
        ]

    def _scarcity(self, result: PricedPeriod) -> Iterator[Step]:
        if (price := result.costs.get("reserve_scarcity_price")) is not None:
            words = f"STOR costs at least the reserve scarcity price, {per_mwh(price)}."
            yield Step("reserve_scarcity", "Section T (STOR action price)", words)

    def _ranking(self, result: PricedPeriod) -> Iterator[Step]:
        offers, bids = (s[0].left if s and s[0].price is None else ZERO for s in self.classified)
        yield Step(
            "classification",
            "Annex T-1 (classification)",
            f"{mwh(offers)} of Offers and {mwh(bids)} of Bids are without a price: they had none, "
            "or are flagged and dearer than every unflagged action left on their side.",
        )
        offers, bids = map(total, self.classified)
        yield Step(
            "niv_tagging",
            "Annex T-1 (NIV tagging)",
            f"NIV is {mwh(offers)} bought less {mwh(bids)} sold, which is {mwh(result.niv)}. The "
            "smaller side is tagged whole, and as much of the larger: first the volume without a "
            "price, then from the dear end, with ties pro rata.",
        )
        if (price := result.costs["replacement_price"]) is not None:
            source = (
                f"the average of the dearest {plain(self.rpar)} MWh (RPAR) of priced volume left"
                if result.volumes["replacement_price_reference_volume"]
                else "the market price, or zero with none, as no priced volume is left"
            )
            words = f"What is left without a price takes {per_mwh(price)}: {source}."
            yield Step("replacement_price", "Annex T-1 (replacement price)", words)
