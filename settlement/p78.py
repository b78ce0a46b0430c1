"""The imbalance prices of Modification P78, as written and as operated until P217."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from settlement import tagging
from settlement.book import Book, MainPrice, Untagged
from settlement.decimals import NOTHING, fraction
from settlement.derivation import dual_prices
from settlement.explanation import P78Working
from settlement.market_index import market_price
from settlement.period import FLAGS, Bsad, Fault, Period
from settlement.result import PricedPeriod, Stage
from settlement.tagging import Side, Stack, total


def unsupported(period: Period) -> Iterator[Fault]:
    """Yield a fault for each input that only later rules can price. Ignoring it would mislead."""
    for side, actions in (("offers", period.offers), ("bids", period.bids)):
        for index, action in enumerate(actions):
            flagged = (
                action.so_flag or action.cadl_flag or action.stor_flag or action.emergency_flag
            )
            if action.price is not None and not action.bsad_id and not flagged:
                continue
            path = f"{side}[{index}]"
            if action.price is None:
                advice = f"Give a price, or move the volume to unpriced_{side[:-1]}_volume."
                yield Fault.not_in_rules(f"{path}.price", "null", "null prices", advice)
            if action.bsad_id:
                advice = "Give the period's net figures under bsad."
                yield Fault.not_in_rules(f"{path}.bsad_id", action.bsad_id, "itemised BSAD", advice)
            for flag in FLAGS:
                if getattr(action, flag):
                    yield Fault.not_in_rules(
                        f"{path}.{flag}", "true", "flags", "Leave the flag out."
                    )


def price(
    period: Period,
    rules: str,
    dmat: Decimal,
    par: Decimal | None = None,
    niv_counts_de_minimis: bool = True,
) -> PricedPeriod:
    """Price a period under P78. Call it through `pricing.price_period`.

    The last two arguments are later changes: P205 brought PAR, and NIV as operated left out de
    minimis volume.
    """
    buy, sell = _books(period)
    after_de_minimis = Stage(
        tagging.rank(tagging.de_minimis(period.offers, dmat), Side.OFFERS),
        tagging.rank(tagging.de_minimis(period.bids, dmat), Side.BIDS),
    )
    after_arbitrage = Stage(*tagging.arbitrage(*after_de_minimis))
    ranked = Stage(buy.ranked(after_arbitrage.offers), sell.ranked(after_arbitrage.bids))
    tagged = min(map(total, ranked))
    after_niv = Stage(tagging.tag(ranked.offers, tagged), tagging.tag(ranked.bids, tagged))
    bought, sold = _untagged(buy, after_niv.offers), _untagged(sell, after_niv.bids)

    # NIV picks the side, even when de minimis volume leaves the other side the untagged one.
    counted = (
        (buy.volume, -sell.volume)
        if niv_counts_de_minimis
        else _less_de_minimis(buy, sell, after_de_minimis)
    )
    volume_bought, volume_sold = counted
    niv = fraction(volume_bought - volume_sold)
    stages = {
        "after_de_minimis": after_de_minimis,
        "after_arbitrage": after_arbitrage,
        "after_niv": after_niv,
    }
    book, stack, left = (
        (buy, after_niv.offers, bought) if niv.numerator > 0 else (sell, after_niv.bids, sold)
    )
    if par is not None:
        priced = ([level for level in each if level.price is not None] for each in after_niv)
        after_par = stages["after_par"] = Stage(*(tagging.dearest(each, par) for each in priced))
        stack = after_par.offers if book is buy else after_par.bids
        left = _untagged(book, stack)
    main = _main_price(book, stack, left)
    market = market_price(entry.effective for entry in period.market_index)
    prices = dual_prices(niv, main.price, market)

    return PricedPeriod(
        period,
        rules,
        sbp=prices.sbp,
        ssp=prices.ssp,
        niv=niv,
        market_price=market,
        derivation_code=prices.derivation_code,
        warnings=_warnings(period.bsad),
        volumes={
            # Both sides lose the same volume, so T4.4.10's halved difference is minus that.
            "tcq": fraction(-tagged),
            "tqpao": bought.accepted,
            "tqpab": sold.accepted,
            "tebva": _tagged_part(buy.energy, bought.energy),
            "tesva": _tagged_part(sell.energy, sold.energy),
            "tsbva": _tagged_part(buy.system, bought.system),
            "tssva": _tagged_part(sell.system, sold.system),
            "ttquao": _tagged_part(buy.unpriced, bought.unpriced),
            "ttquab": _tagged_part(sell.unpriced, sold.unpriced),
            "uebva": bought.energy,
            "uesva": sold.energy,
        },
        costs={"uebca": bought.energy_cost, "uesca": sold.energy_cost},
        stages=stages,
        steps=P78Working(dmat, par, counted, niv_counts_de_minimis, ranked, main).steps,
    )


def _books(period: Period) -> tuple[Book, Book]:
    """Return the buying side and the selling side."""
    bsad = period.bsad
    buy = Book(
        Side.OFFERS,
        period.offers,
        unpriced=period.unpriced_offer_volume,
        system=bsad.sbva,
        energy=bsad.ebva,
        energy_cost=bsad.ebca,
        adjuster=bsad.bpa,
    )
    sell = Book(
        Side.BIDS,
        period.bids,
        unpriced=period.unpriced_bid_volume,
        system=bsad.ssva,
        energy=bsad.esva,
        energy_cost=bsad.esca,
        adjuster=bsad.spa,
    )
    return buy, sell


def _main_price(book: Book, stack: Stack, left: Untagged) -> MainPrice:
    """Average what is left of a side's actions and energy BSAD (T4.4.5(a), T4.4.6(a))."""
    cost, volume = tagging.loss_adjusted(stack)
    if left.energy:
        cost, volume = cost + left.energy_cost, volume + left.energy
    return MainPrice(cost, volume, fraction(book.adjuster))


def _less_de_minimis(buy: Book, sell: Book, kept: Stage) -> tuple[Decimal, Decimal]:
    """Return the volumes bought and sold, as magnitudes, without their de minimis volume."""
    return buy.adjustments + total(kept.offers), total(kept.bids) - sell.adjustments


def _untagged(book: Book, stack: Stack) -> Untagged:
    """Split what is left in a stack into accepted volume and each adjustment."""
    if not (book.unpriced or book.system or book.energy):
        return Untagged(
            fraction(total(stack) if book.side is Side.OFFERS else -total(stack)),
            NOTHING,
            NOTHING,
            NOTHING,
            NOTHING,
        )
    left = tagging.adjustments_left(stack)
    accepted = Fraction(total(stack)) - sum(left.values())
    sign = book.side.value
    energy = sign * left["energy"]
    return Untagged(
        sign * accepted,
        sign * left["unpriced"],
        sign * left["system"],
        energy,
        energy * book.energy_price,
    )


def _tagged_part(given: Decimal, left: Fraction) -> Fraction:
    """Return the part of an adjustment that was tagged."""
    return fraction(given) - left if given else NOTHING


def _warnings(bsad: Bsad) -> list[dict[str, str]]:
    """Return the warnings about BSAD that is inconsistent, or has a cost with no volume."""
    if not any(bsad):
        return []
    return [
        {"code": code, "severity": "warning", "message": message, "clause": clause}
        for code, clause, messages in (
            ("bsad_inconsistent", "V2.5.3", bsad.inconsistencies()),
            ("bsad_cost_without_volume", "Annex T-1 3.1(b)", bsad.costs_without_volume()),
        )
        for message in messages
    ]
