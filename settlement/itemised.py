"""The imbalance prices from P217 on: BSAD item by item, flags and the replacement price."""

from collections.abc import Iterator
from decimal import Decimal

from settlement import tagging
from settlement.book import MainPrice
from settlement.decimals import NOTHING, ONE, ZERO, Exact, exact_text, fraction
from settlement.derivation import dual_prices, single_price
from settlement.itemised_explanation import ItemisedWorking
from settlement.market_index import market_price
from settlement.period import Action, Fault, Period
from settlement.result import PricedPeriod, Stage
from settlement.tagging import Side, Stack, total

_NET = ("ebva", "ebca", "sbva", "esva", "esca", "ssva")


def unsupported(period: Period) -> Iterator[Fault]:
    """Yield a fault for each input that the rules from P217 on cannot price."""
    for name in _NET:
        if given := getattr(period.bsad, name):
            advice = "Give each item as an action with a bsad_id."
            yield Fault.not_in_rules(f"bsad.{name}", exact_text(given), "net BSAD", advice)
    for side, actions in (("offer", period.offers), ("bid", period.bids)):
        path = f"unpriced_{side}_volume"
        if given := getattr(period, path):
            advice = "Give it as actions, flagged or with a null price."
            yield Fault.not_in_rules(path, exact_text(given), "un-priced total", advice)
        for index, action in enumerate(actions):
            if action.bsad_id and action.tlm != ONE:
                path = f"{side}s[{index}].tlm"
                yield Fault.not_in_rules(
                    path, exact_text(action.tlm), "TLM for BSAD", "Leave it out."
                )
    if period.lolp is not None and period.reserve_scarcity_price is not None:
        yield Fault("conflicting_keys", "lolp", "Give lolp or reserve_scarcity_price, not both.")


def price(
    period: Period,
    rules: str,
    dmat: Decimal,
    par: Decimal,
    rpar: Decimal,
    voll: Decimal | None = None,
    stor_takes_tlm: bool = False,
) -> PricedPeriod:
    """Price a period under P217, or under P305. Call it through `pricing.price_period`.

    Giving `voll` selects P305, which brought both the Value of Lost Load and the single price.
    `stor_takes_tlm` repeats the engine's first revision.
    """
    scarcity = period.reserve_scarcity_price
    if voll is not None and period.lolp is not None:
        scarcity = period.lolp * voll
    stor = voll is not None and period.in_stor_window
    demand = tuple(
        Action(cut.volume, voll, bsad_id=cut.id, so_flag=cut.system_flag, cadl_flag=cut.cadl_flag)
        for cut in period.demand_control
    )
    offers = [*tagging.de_minimis(period.offers, dmat), *demand]
    after_de_minimis = Stage(
        _ranked(offers, Side.OFFERS, scarcity if stor else None),
        _ranked(tagging.de_minimis(period.bids, dmat), Side.BIDS, None),  # STOR is reserve to buy.
    )
    after_arbitrage = Stage(*tagging.arbitrage(*after_de_minimis))
    classified = Stage(*map(tagging.classify, after_arbitrage))
    niv = total(classified.offers) - total(classified.bids)
    side = Side.OFFERS if niv > 0 else Side.BIDS
    offers_left, bids_left = tagging.niv_tagging(*classified)
    left = offers_left if side is Side.OFFERS else bids_left

    market = market_price(entry.effective for entry in period.market_index)
    replacement, reference = None, None
    if left and left[0].price is None:
        dearest = tagging.dearest(left[1:], rpar)
        reference = total(dearest)
        fallback = market or NOTHING
        replacement = tagging.mean_price(dearest) if dearest else fallback
        left = tagging.insert(left[1:], tagging.repriced(left[0], replacement), side)
    kept = tagging.dearest(left, par)

    adjuster = period.bsad.bpa if niv > 0 else period.bsad.spa
    lossless = stor and side is Side.OFFERS and not stor_takes_tlm
    main = MainPrice(*tagging.loss_adjusted(kept, except_stor=lossless), fraction(adjuster))
    exact_niv = fraction(niv)
    derive_prices = dual_prices if voll is None else single_price
    prices = derive_prices(exact_niv, main.price, market)
    costs: dict[str, Exact | None] = {"replacement_price": replacement}
    if voll is not None:
        costs["reserve_scarcity_price"] = scarcity

    def stage(stack: Stack) -> Stage:
        return Stage(stack, []) if side is Side.OFFERS else Stage([], stack)

    return PricedPeriod(
        period,
        rules,
        sbp=prices.sbp,
        ssp=prices.ssp,
        niv=exact_niv,
        market_price=market,
        derivation_code=prices.derivation_code,
        warnings=[],
        volumes={"replacement_price_reference_volume": reference},
        costs=costs,
        stages={
            "after_de_minimis": after_de_minimis,
            "after_arbitrage": after_arbitrage,
            "after_niv": stage(left),
            "after_par": stage(kept),
        },
        steps=ItemisedWorking(dmat, par, rpar, classified, main, voll, stor, lossless).steps,
        final_prices=True,
        demand_control=demand,
    )


def _ranked(actions: list[Action], side: Side, scarcity: Decimal | None) -> Stack:
    """Rank one side, null prices first, raising STOR to the scarcity price if one is given."""

    def raised(action: Action) -> Decimal:
        given = action.price or ZERO
        return max(given, scarcity) if action.stor_flag and scarcity is not None else given

    if null := [action for action in actions if action.price is None]:
        actions = [action for action in actions if action.price is not None]
    priced = (
        tagging.rank(actions, side) if scarcity is None else tagging.rank(actions, side, raised)
    )
    return tagging.unpriced(null) + priced if null else priced
