"""A price put into words, step by step, with the clause behind each."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from settlement.book import MainPrice
from settlement.decimals import Exact, exact_text, system_price_text, volume_text
from settlement.derivation import DERIVATIONS
from settlement.market_index import Status
from settlement.result import PricedPeriod, Stage, Step
from settlement.tagging import total


def mwh(volume: Exact) -> str:
    """Print a volume with its unit."""
    return f"{volume_text(volume)} MWh"


def per_mwh(amount: Exact) -> str:
    """Print a price with its unit."""
    return f"{system_price_text(amount)} £/MWh"


def market_steps(result: PricedPeriod) -> Iterator[Step]:
    """Explain what each provider's data counted for, and the market price."""
    for entry in result.period.market_index:
        outcome = {
            Status.SUBMITTED: f"which meets its threshold of {mwh(entry.threshold)}",
            Status.SUBMITTED_ZERO: "so its price is not used",
            Status.BELOW_THRESHOLD: (
                f"under its threshold of {mwh(entry.threshold)}, so both are deemed zero"
            ),
        }[entry.effective.status]
        given = f"{entry.provider} has {mwh(entry.volume)} at {exact_text(entry.price)} £/MWh"
        yield Step("market_index", entry.effective.clause or "T4.4.4B", f"{given}, {outcome}.")
    if result.market_price is None:
        yield Step("market_price", "T4.4.6A", "No Market Index Volume counts.")
    else:
        words = f"The market price, weighted by volume, is {per_mwh(result.market_price)}."
        yield Step("market_price", "T4.4.5(b), T4.4.6(b)", words)


def first_tagging_steps(result: PricedPeriod, dmat: Decimal) -> Iterator[Step]:
    """Explain de minimis tagging and arbitrage tagging."""
    kept = result.stages["after_de_minimis"]
    offers, bids = (
        sum(abs(action.volume) for action in actions) - total(stack)
        for actions, stack in zip(
            (result.period.offers + result.demand_control, result.period.bids), kept, strict=True
        )
    )
    yield Step(
        "de_minimis",
        "Annex T-1 (de minimis)",
        f"{mwh(offers)} of Offers and {mwh(bids)} of Bids are left out, because the total "
        f"for their BM Unit and pair is under {exact_text(dmat)} MWh.",
    )
    matched = total(kept.offers) - total(result.stages["after_arbitrage"].offers)
    yield Step(
        "arbitrage",
        "Annex T-1 (arbitrage)",
        f"{mwh(matched)} of Bids are priced at or above as much of Offers. Both are left out."
        if matched
        else "No Bid is priced at or above an Offer.",
    )


def par_steps(result: PricedPeriod, par: Decimal | None) -> Iterator[Step]:
    """Explain PAR tagging, if the rules have it."""
    if par is not None:
        kept = sum(map(total, result.stages["after_par"]))
        words = (
            f"The dearest {mwh(kept)} sets the price, with ties pro rata. "
            f"PAR is {exact_text(par)} MWh."
        )
        yield Step("par_tagging", "Annex T-1 (PAR tagging)", words)


def main_price_steps(result: PricedPeriod, main: MainPrice, clause: str = "") -> Iterator[Step]:
    """Explain the main price, if there is one. A `clause` replaces P78's own."""
    if not result.niv or main.price is None:
        return
    own, actions, adjuster = (
        ("T4.4.5(a)", "Offers", "BPA") if result.niv > 0 else ("T4.4.6(a)", "Bids", "SPA")
    )
    yield Step(
        "main_price",
        clause or own,
        f"The {actions} left, weighted by TLM, and any priced BSAD left come to "
        f"£{system_price_text(main.cost)} for {mwh(main.volume)}. With {adjuster} "
        f"of {per_mwh(main.adjuster)}, the main price is {per_mwh(main.price)}.",
    )


def prices_step(result: PricedPeriod, clause: str = "") -> Step:
    """Explain the two prices and their derivation code. A `clause` replaces P78's own."""
    own, meaning = DERIVATIONS[result.derivation_code]
    prices = f"SBP is {per_mwh(result.sbp)} and SSP is {per_mwh(result.ssp)}."
    return Step(
        "system_prices", clause or own, f"{meaning} {prices} Code {result.derivation_code}."
    )


class P78Working(NamedTuple):
    """The intermediate figures that an explanation quotes, under the rules up to P205."""

    dmat: Decimal
    par: Decimal | None
    bought_and_sold: tuple[Decimal, Decimal]
    niv_counts_de_minimis: bool
    ranked: Stage
    main: MainPrice

    def steps(self, result: PricedPeriod) -> list[Step]:
        """Return the calculation in words, step by step."""
        return [
            *market_steps(result),
            self._niv(result),
            *first_tagging_steps(result, self.dmat),
            *self._niv_tagging(result),
            *par_steps(result, self.par),
            *main_price_steps(result, self.main),
            prices_step(result),
        ]

    def _niv(self, result: PricedPeriod) -> Step:
        bought, sold = map(mwh, self.bought_and_sold)
        rest = " and" if self.niv_counts_de_minimis else " volume, but no"
        return Step(
            "niv",
            "T4.4.4A",
            f"NIV is {bought} bought less {sold} sold, which is {mwh(result.niv)}. It counts "
            f"BSAD, un-priced{rest} de minimis volume.",
        )

    def _niv_tagging(self, result: PricedPeriod) -> Iterator[Step]:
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
            f"The Ranked Offer Volumes come to {mwh(offers)} and the Ranked Bid Volumes to "
            f"{mwh(bids)}. {outcome}",
        )
        volumes = {name: volume or 0 for name, volume in result.volumes.items()}
        yield Step(
            "totals",
            "T4.4.7, T4.4.8, T4.4.10",
            f"{mwh(volumes['tqpao'])} of Offers (TQPAO) and {mwh(volumes['tqpab'])} of Bids "
            f"(TQPAB) are left. The Total NIV Tagged Volume (TCQ) is {mwh(volumes['tcq'])}.",
        )


Working = P78Working  # Its released name.
