"""A priced period laid out to answer "why this price?"."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from midp.common.output.charts import Chart
from midp.common.output.quantities import PER_MWH, mwh, priced
from midp.common.output.tables import Table, number
from midp.runs.pages.stack_chart import LEFT, Block, stack_chart
from midp.submissions.output.day_tables import status_tag
from settlement.period import FLAGS

_STAGES = {
    "after_de_minimis": "de minimis",
    "after_arbitrage": "arbitrage",
    "after_niv": "NIV tagging",
    "after_par": "PAR tagging",
}
# Under net BSAD these stand in the stack too: each with what NIV tagging took of it.
_ADJUSTMENTS = {
    "offers": {"unpriced_offer_volume": "ttquao", "sbva": "tsbva", "ebva": "tebva"},
    "bids": {"unpriced_bid_volume": "ttquab", "ssva": "tssva", "esva": "tesva"},
}
_COSTS = {"ebva": "ebca", "esva": "esca"}


class ShownStack(NamedTuple):
    chart: Chart
    actions: Table


def contributions(result: Mapping[str, Any]) -> Table:
    columns = {
        "provider": "Provider",
        "price": "Price (£/MWh)",
        "volume": "Volume (MWh)",
        "threshold": "Threshold (MWh)",
        "status": "Status",
        "clause": "Zero by clause",
    }
    rows = [
        each
        | {key: number(each[key]) for key in ("price", "volume", "threshold")}
        | {"status": status_tag(each["status"])}
        for each in result["providers"]
    ]
    return Table("Market Index Data", columns, rows, "No provider was nominated.")


def answer(result: Mapping[str, Any], balancing: Mapping[str, Any]) -> str:
    """Why the prices are what they are, in one sentence."""
    niv, code = Decimal(result["niv"]), result["derivation_code"]
    prices = [("System Buy Price", result["sbp"]), ("System Sell Price", result["ssp"])]
    (main_name, main), (reverse_name, reverse) = prices if niv >= 0 else prices[::-1]
    state = f"{'short' if niv > 0 else 'long'} by {mwh(abs(niv))} MWh" if niv else "in balance"
    side, beyond = ("offers", "higher") if niv > 0 else ("bids", "lower")
    left, at = f"the {side} left after tagging set", f"at {priced(main)}/MWh"
    reasons = {
        "AF": f", so {left} the {main_name} {at}, and the market set the {reverse_name} at "
        f"{priced(reverse)}/MWh",
        "BG": f", so {left} the {main_name} {at}, and the {reverse_name} is the same because the "
        f"market price was {beyond}",
        "CH": f" and no market volume counted, so {left} both prices {at}",
        "DI": f" but no priced {side} were left after tagging, so the market set both prices {at}",
        "EJ": f" with no priced {side} left and no market volume, so both prices are zero",
        "K": f", so the market set both prices {at}",
        "L": " and no market volume counted, so both prices are zero",
        "PN": f", so {left} the single price {at}",
    }
    if code in "PN" and not any(Decimal(action["after_par"]) for action in result[side]):
        code = "D" if result["market_price"] else "E"  # One price has no codes for these cases.
    reason = next(words for codes, words in reasons.items() if code in codes)
    if balancing.get("single_price") is not None:
        reason = f", but the Panel set both prices {at} in place of the calculated ones (T1.7)"
    return f"The system was {state}{reason}."


def stacks(result: Mapping[str, Any], balancing: dict[str, Any]) -> list[ShownStack]:
    """`result` holds the working. Each table runs from the end that NIV tagging takes first."""
    shown, niv, market = list[ShownStack](), Decimal(result["niv"]), number(result["market_price"])
    for side in _ADJUSTMENTS:
        stages = [key for key in _STAGES if any(key in action for action in result[side])]
        rows = [_action_row(action, stages) for action in result[side]]
        sign = -1 if side == "offers" else 1
        rows.sort(key=lambda row: (row["price"] is not None, sign * (row["price"] or 0)))
        blocks = list(_adjustment_blocks(side, result, balancing))
        for row in rows:
            price = row["price"] if row["final_price"] is None else row["final_price"]
            left = [*(abs(row[key]) for key in ("volume", *stages)), Decimal(0)]
            for fate, (before, after) in zip([*stages, LEFT], pairwise(left), strict=True):
                blocks.append(Block(row["unit"], price, before - after, fate))
        columns = {"unit": "BM Unit and pair", "price": "Price (£/MWh)", "volume": "Volume (MWh)"}
        columns |= {key: f"After {_STAGES[key]} (MWh)" for key in stages}
        if any("final_price" in action for action in result[side]):
            columns["final_price"] = "Final price"
        if any(row["flags"] for row in rows):
            columns["flags"] = "Flags"
        actions = Table(
            side.title(), columns, rows, f"No {side} were accepted.", units={"final_price": PER_MWH}
        )
        if sign * niv < 0:  # This side set the price, so it comes first.
            main = Decimal(result["sbp" if niv > 0 else "ssp"])
            shown.insert(0, ShownStack(stack_chart(side, blocks, abs(niv), main, market), actions))
        else:
            shown.append(ShownStack(stack_chart(side, blocks, None, None, market), actions))
    return shown


def _action_row(action: dict[str, Any], stages: list[str]) -> dict[str, Any]:
    bsad = action.get("bsad_id")
    return {
        "unit": f"BSAD {bsad}" if bsad else f"{action['bm_unit']}, {action['pair']}",
        "flags": ", ".join(flag.removesuffix("_flag").upper() for flag in FLAGS if flag in action),
        **{key: number(action.get(key)) for key in ("price", "final_price", "volume", *stages)},
    }


def _adjustment_blocks(
    side: str, result: Mapping[str, Any], balancing: dict[str, Any]
) -> Iterator[Block]:
    given = balancing | balancing.get("bsad", {})
    for key, tagged_key in _ADJUSTMENTS[side].items():
        if key in given and tagged_key in result:
            size, tagged = abs(Decimal(given[key])), abs(Decimal(result[tagged_key]))
            label = "Un-priced" if key.startswith("unpriced") else key.upper()
            cost = given.get(_COSTS[key], 0) if key in _COSTS and size else None
            price = None if cost is None else Decimal(cost) / Decimal(given[key])
            yield Block(label, price, tagged, "after_niv")
            yield Block(label, price, size - tagged, LEFT)
