"""A dual price put into words, step by step, with the clause behind each."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from settlement.book import Book, MainPrice
from settlement.decimals import Exact, plain, system_price_text, volume_text
from settlement.derivation import DERIVATIONS
from settlement.market_index import Status
from settlement.result import PricedPeriod, Stage, Step
from settlement.tagging import total


def _mwh(volume: Exact) -> str:
    return f"{volume_text(volume)} MWh"


def _per_mwh(amount: Exact) -> str:
    return f"{system_price_text(amount)} £/MWh"


class Working(NamedTuple):
    """The intermediate figures that the explanation quotes beside the result's own."""

    dmat: Decimal
    buy: Book
    sell: Book
    ranked: Stage
    main: MainPrice

    def steps(self, result: PricedPeriod) -> list[Step]:
        clause, meaning = DERIVATIONS[result.derivation_code]
        prices = f"SBP is {_per_mwh(result.sbp)} and SSP is {_per_mwh(result.ssp)}."
        return [
            *self._market(result),
            self._niv(result),
            *self._tagging(result),
            *self._main_price(result),
            Step("system_prices", clause, f"{meaning} {prices} Code {result.derivation_code}."),
        ]

    def _market(self, result: PricedPeriod) -> Iterator[Step]:
        for entry in result.period.market_index:
            outcome = {
                Status.SUBMITTED: f"which meets its threshold of {_mwh(entry.threshold)}",
                Status.SUBMITTED_ZERO: "so its price is not used",
                Status.BELOW_THRESHOLD: (
                    f"under its threshold of {_mwh(entry.threshold)}, so both are deemed zero"
                ),
            }[entry.effective.status]
            given = f"{entry.provider} has {_mwh(entry.volume)} at {plain(entry.price)} £/MWh"
            yield Step("market_index", entry.effective.clause or "T4.4.4B", f"{given}, {outcome}.")
        if result.market_price is None:
            yield Step("market_price", "T4.4.6A", "No Market Index Volume counts.")
        else:
            words = f"The market price, weighted by volume, is {_per_mwh(result.market_price)}."
            yield Step("market_price", "T4.4.5(b), T4.4.6(b)", words)

    def _niv(self, result: PricedPeriod) -> Step:
        return Step(
            "niv",
            "T4.4.4A",
            f"NIV is {_mwh(self.buy.volume)} bought less {_mwh(-self.sell.volume)} sold, which is "
            f"{_mwh(result.niv)}. It counts BSAD, un-priced and de minimis volume.",
        )

    def _tagging(self, result: PricedPeriod) -> Iterator[Step]:
        kept = result.stages["after_de_minimis"]
        offers, bids = (
            sum(abs(action.volume) for action in book.actions) - total(stack)
            for book, stack in zip((self.buy, self.sell), kept, strict=True)
        )
        yield Step(
            "de_minimis",
            "Annex T-1 (de minimis)",
            f"{_mwh(offers)} of Offers and {_mwh(bids)} of Bids are left out, because the total "
            f"for their BM Unit and pair is under {plain(self.dmat)} MWh.",
        )
        matched = total(kept.offers) - total(result.stages["after_arbitrage"].offers)
        yield Step(
            "arbitrage",
            "Annex T-1 (arbitrage)",
            f"{_mwh(matched)} of Bids are priced at or above as much of Offers. Both are left out."
            if matched
            else "No Bid is priced at or above an Offer.",
        )
        offers, bids = map(total, self.ranked)
        if not offers or not bids:
            clause, outcome = "(a)", "One side is empty, so nothing is NIV tagged."
        elif bids <= offers:
            clause = "(c), (d), (g)"
            outcome = (
                "All the Bid volumes are tagged, and as much of the Offer volumes: un-priced "
                "volume, then SBVA, then from the highest price down, with ties pro rata."
            )
        else:
            clause = "(e), (f), (g)"
            outcome = (
                "All the Offer volumes are tagged, and as much of the Bid volumes: un-priced "
                "volume, then SSVA, then from the lowest price up, with ties pro rata."
            )
        yield Step(
            "niv_tagging",
            f"Annex T-1 3.1{clause}",
            f"The Ranked Offer Volumes come to {_mwh(offers)} and the Ranked Bid Volumes to "
            f"{_mwh(bids)}. {outcome}",
        )
        volumes = result.volumes
        yield Step(
            "totals",
            "T4.4.7, T4.4.8, T4.4.10",
            f"{_mwh(volumes['tqpao'])} of Offers (TQPAO) and {_mwh(volumes['tqpab'])} of Bids "
            f"(TQPAB) are left. The Total NIV Tagged Volume (TCQ) is {_mwh(volumes['tcq'])}.",
        )

    def _main_price(self, result: PricedPeriod) -> Iterator[Step]:
        if not result.niv or (main := self.main.price) is None:
            return
        clause, actions, energy, adjuster = (
            ("T4.4.5(a)", "Offers", "EBVA", "BPA")
            if result.niv > 0
            else ("T4.4.6(a)", "Bids", "ESVA", "SPA")
        )
        yield Step(
            "main_price",
            clause,
            f"The {actions} left, weighted by TLM, and untagged {energy} come to "
            f"£{system_price_text(self.main.cost)} for {_mwh(self.main.volume)}. With {adjuster} "
            f"of {_per_mwh(self.main.adjuster)}, the main price is {_per_mwh(main)}.",
        )
