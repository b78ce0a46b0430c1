"""Restating a period for rules that it was not written for, and saying what that assumes."""

from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction

from settlement import itemised
from settlement.decimals import EXACT, SYSTEM_PRICE_PLACES, ZERO, rounded
from settlement.period import Action, Bsad, Period
from settlement.pricing import rule_set

# For each side: un-priced volume, system volume, energy volume and energy cost.
_NET = {
    "offers": ("unpriced_offer_volume", "sbva", "ebva", "ebca"),
    "bids": ("unpriced_bid_volume", "ssva", "esva", "esca"),
}


def convert(period: Period, rules: str) -> tuple[Period, list[str]]:
    """Restate a period so that a rule set can price it. Return it with the assumptions made.

    >>> from datetime import date
    >>> item = Action(Decimal(10), Decimal(50), bsad_id="1")
    >>> net, assumed = convert(Period(date(2016, 6, 1), 1, offers=(item,)), "p78")
    >>> print(net.offers, net.bsad.ebva, net.bsad.ebca)
    () 10 500
    >>> assumed
    ['Other BSAD items are energy volume, at their average price on each side.']
    """
    chosen = rule_set(rules, period.settlement_date)
    assumed: list[str] = []
    if "voll" not in chosen.dated_parameters:
        if period.demand_control:
            assumed.append("Demand control is left out, as these rules do not price it.")
        period = replace(period, stor_window=None, demand_control=())
    with localcontext(EXACT):
        restate = _to_items if chosen.price is itemised.price else _to_net
        for side in _NET:
            period = restate(period, side, assumed)
    scarce = period.lolp is not None or period.reserve_scarcity_price is not None
    if scarce and "voll" not in chosen.dated_parameters:
        period = replace(period, lolp=None, reserve_scarcity_price=None)
        assumed.append("There is no reserve scarcity price, so STOR actions keep their own.")
    return period, list(dict.fromkeys(assumed))


def _to_net(period: Period, side: str, assumed: list[str]) -> Period:
    """Fold one side's BSAD items and flags into the totals of P78, adding to `assumed`."""
    unpriced_key, system_key, energy_key, cost_key = _NET[side]
    unpriced, bsad, kept = getattr(period, unpriced_key), period.bsad._asdict(), []
    for action in getattr(period, side):
        priceless = action.price is None or action.cadl_flag
        if action.bsad_id and (priceless or action.so_flag or action.emergency_flag):
            bsad[system_key] += action.volume
            assumed.append("A BSAD item that is flagged or has no price is system volume.")
        elif action.bsad_id:
            bsad[energy_key] += action.volume
            bsad[cost_key] += action.volume * action.price
            assumed.append(
                "Other BSAD items are energy volume, at their average price on each side."
            )
        elif priceless:
            unpriced += action.volume
            assumed.append(
                "An acceptance that is CADL flagged or has no price is un-priced volume."
            )
        else:
            kept.append(action._replace(so_flag=False, stor_flag=False, emergency_flag=False))
            if kept[-1] != action:
                assumed.append(
                    "An SO or STOR flagged acceptance is an ordinary one, at its own price."
                )
    return replace(period, bsad=Bsad(**bsad), **{side: tuple(kept), unpriced_key: unpriced})


def _to_items(period: Period, side: str, assumed: list[str]) -> Period:
    """Turn one side's net BSAD and un-priced volume into items, adding to `assumed`."""
    unpriced_key, system_key, energy_key, cost_key = _NET[side]
    bsad = period.bsad._asdict()
    items = []
    for name, volume in (
        (unpriced_key, getattr(period, unpriced_key)),
        (system_key, bsad[system_key]),
    ):
        if volume:
            items.append(Action(volume, None, bsad_id=name, so_flag=True))
            assumed.append("Un-priced volume and system BSAD are flagged items with no price.")
    if volume := bsad[energy_key]:
        price: Decimal = rounded(Fraction(bsad[cost_key]) / Fraction(volume), SYSTEM_PRICE_PLACES)
        items.append(Action(volume, price, bsad_id=energy_key))
        assumed.append("Energy BSAD is one unflagged item, at its cost per MWh to 5 places.")
    elif bsad[cost_key]:
        assumed.append("An energy cost with no volume is left out.")
    cleared = period.bsad._replace(**dict.fromkeys((system_key, energy_key, cost_key), ZERO))
    changes = {side: (*getattr(period, side), *items), unpriced_key: ZERO}
    return replace(period, bsad=cleared, **changes)  # type: ignore[arg-type]
