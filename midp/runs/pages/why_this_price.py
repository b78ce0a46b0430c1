"""The parts of the "Why this price?" page: a one-sentence answer, the providers and the stacks."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Literal, NamedTuple

from midp.common.output.charts import Chart
from midp.common.output.quantities import PER_MWH, mwh, priced
from midp.common.output.tables import Table, TableRow, number
from midp.runs.balancing.directions import SIDES, Side
from midp.runs.engine import SettledJson
from midp.runs.pages.stack_chart import LEFT, Block, stack_chart
from midp.submissions.output.day_tables import status_tag
from settlement.period import FLAGS
from settlement.shapes import PeriodJson, ResultJson, TaggedActionJson

# The key of the volume that an action has left after each tagging step, and the step's name.
_Stage = Literal["after_de_minimis", "after_arbitrage", "after_niv", "after_par"]
_STAGES: dict[_Stage, str] = {
    "after_de_minimis": "de minimis",
    "after_arbitrage": "arbitrage",
    "after_niv": "NIV tagging",
    "after_par": "PAR tagging",
}
# Under net BSAD these volumes are in the stack too. Each maps to the result's key for how much of
# it was NIV tagged.
_ADJUSTMENTS = {
    "offers": {"unpriced_offer_volume": "ttquao", "sbva": "tsbva", "ebva": "tebva"},
    "bids": {"unpriced_bid_volume": "ttquab", "ssva": "tssva", "esva": "tesva"},
}
_COSTS = {"ebva": "ebca", "esva": "esca"}  # Only the energy adjustments have a cost.


class ShownStack(NamedTuple):
    """One side of a period, Offers or Bids, as a chart and as a table."""

    chart: Chart
    actions: Table


def contributions_table(result: SettledJson) -> Table:
    """Return a table of what each provider contributed to the market price."""
    columns = {
        "provider": "Provider",
        "price": "Price (£/MWh)",
        "volume": "Volume (MWh)",
        "threshold": "Threshold (MWh)",
        "status": "Status",
        "clause": "Zero by clause",
    }
    rows = [
        {
            **each,
            "price": number(each["price"]),
            "volume": number(each["volume"]),
            "threshold": number(each["threshold"]),
            "status": status_tag(each["status"]),
        }
        for each in result["providers"]
    ]
    return Table("Market Index Data", columns, rows, "No provider was nominated.")


def answer(result: ResultJson, balancing: PeriodJson) -> str:
    """Say in one sentence why the prices are what they are. `result` must include its steps."""
    niv = Decimal(result["niv"])
    if niv > 0:
        state = f"short by {mwh(niv)} MWh"
    elif niv < 0:
        state = f"long by {mwh(abs(niv))} MWh"
    else:
        state = "in balance"
    return f"The system was {state}{_how_prices_were_set(result, balancing)}."


def _how_prices_were_set(result: ResultJson, balancing: PeriodJson) -> str:
    """Return the rest of the answer's sentence, which follows from the derivation code."""
    niv, code = Decimal(result["niv"]), result["derivation_code"]
    buy, sell = ("System Buy Price", result["sbp"]), ("System Sell Price", result["ssp"])
    main_name, main = buy if niv >= 0 else sell
    reverse_name, reverse = sell if niv >= 0 else buy
    side: Side = "offers" if niv > 0 else "bids"
    beyond = "higher" if niv > 0 else "lower"
    stack_set, at = f"the {side} left after tagging set", f"at {priced(main)}/MWh"
    if balancing.get("single_price") is not None:
        return f", but the Panel set both prices {at} in place of the calculated ones (T1.7)"
    if code in "PN" and not any(Decimal(action["after_par"]) for action in result[side]):
        # The single price has no codes for an empty stack, so use the dual price's wording.
        code = "D" if result["market_price"] else "E"
    wording = {
        "AF": f", so {stack_set} the {main_name} {at}, and the market set the {reverse_name} at "
        f"{priced(reverse)}/MWh",
        "BG": f", so {stack_set} the {main_name} {at}, and the {reverse_name} is the same because "
        f"the market price was {beyond}",
        "CH": f" and no market volume counted, so {stack_set} both prices {at}",
        "DI": f" but no priced {side} were left after tagging, so the market set both prices {at}",
        "EJ": f" with no priced {side} left and no market volume, so both prices are zero",
        "K": f", so the market set both prices {at}",
        "L": " and no market volume counted, so both prices are zero",
        "PN": f", so {stack_set} the single price {at}",
    }
    return next(words for codes, words in wording.items() if code in codes)


def stacks(result: ResultJson, balancing: PeriodJson) -> list[ShownStack]:
    """Return the Offers and the Bids, with the side that set the price first.

    `result` must include its steps. Each table starts from the end that NIV tagging takes first.
    """
    offers, bids = (_shown_stack(side, result, balancing) for side in SIDES)
    return [bids, offers] if Decimal(result["niv"]) < 0 else [offers, bids]


def _shown_stack(side: Side, result: ResultJson, balancing: PeriodJson) -> ShownStack:
    """Build one side's chart and table. NIV and the main price are marked on the side of NIV."""
    actions = _in_tagging_order(side, result[side])
    stages = [stage for stage in _STAGES if any(stage in action for action in actions)]
    blocks = list(_adjustment_blocks(side, result, balancing))
    for action in actions:
        blocks += _action_blocks(action, stages)
    niv, market = Decimal(result["niv"]), number(result["market_price"])
    sets_the_price = niv > 0 if side == "offers" else niv < 0
    if sets_the_price:
        main = Decimal(result["sbp"] if side == "offers" else result["ssp"])
        chart = stack_chart(side, blocks, abs(niv), main, market)
    else:
        chart = stack_chart(side, blocks, None, None, market)
    return ShownStack(chart, _actions_table(side, actions, stages))


def _in_tagging_order(side: Side, actions: list[TaggedActionJson]) -> list[TaggedActionJson]:
    """Sort actions with the unpriced first, then from the dearest Offer or lowest-priced Bid."""
    sign = -1 if side == "offers" else 1

    def position(action: TaggedActionJson) -> tuple[bool, Decimal]:
        price = number(action.get("price"))
        return price is not None, sign * (price or Decimal(0))

    return sorted(actions, key=position)


def _actions_table(side: Side, actions: list[TaggedActionJson], stages: list[_Stage]) -> Table:
    rows = [_action_row(action, stages) for action in actions]
    columns = {"unit": "BM Unit and pair", "price": "Price (£/MWh)", "volume": "Volume (MWh)"}
    for stage in stages:
        columns[stage] = f"After {_STAGES[stage]} (MWh)"
    if any("final_price" in action for action in actions):
        columns["final_price"] = "Final price"
    if any(row["flags"] for row in rows):
        columns["flags"] = "Flags"
    empty = f"No {side} were accepted."
    return Table(side.title(), columns, rows, empty, units={"final_price": PER_MWH})


def _action_row(action: TaggedActionJson, stages: list[_Stage]) -> TableRow:
    return {
        "unit": _action_name(action),
        "flags": ", ".join(flag.removesuffix("_flag").upper() for flag in FLAGS if flag in action),
        "price": number(action.get("price")),
        "final_price": number(action.get("final_price")),
        "volume": number(action["volume"]),
        **{stage: number(action.get(stage)) for stage in stages},
    }


def _action_name(action: TaggedActionJson) -> str:
    bsad_id = action.get("bsad_id")
    return f"BSAD {bsad_id}" if bsad_id else f"{action['bm_unit']}, {action['pair']}"


def _action_blocks(action: TaggedActionJson, stages: list[_Stage]) -> Iterator[Block]:
    """Split an action's volume into what each step tagged and what was left."""
    name, price = _action_name(action), number(action.get("final_price"))
    if price is None:
        price = number(action.get("price"))
    before = abs(Decimal(action["volume"]))
    for stage in stages:
        after = abs(Decimal(action[stage]))
        yield Block(name, price, before - after, stage)
        before = after
    yield Block(name, price, before, LEFT)


def _adjustment_blocks(side: Side, result: ResultJson, balancing: PeriodJson) -> Iterator[Block]:
    """Split a side's un-priced volume and net BSAD into what was NIV tagged and what was left."""
    given: dict[str, object] = {**balancing, **balancing.get("bsad", {})}
    for key, tagged_key in _ADJUSTMENTS[side].items():
        if key not in given or tagged_key not in result:
            continue
        volume, tagged = _figure(given, key), abs(_figure(result, tagged_key))
        label = "Un-priced" if key.startswith("unpriced") else key.upper()
        price = _figure(given, _COSTS[key]) / volume if key in _COSTS and volume else None
        yield Block(label, price, tagged, "after_niv")
        yield Block(label, price, abs(volume) - tagged, LEFT)


def _figure(figures: Mapping[str, object], key: str) -> Decimal:
    """Return a figure of a period or its result. One that is left out is zero."""
    return Decimal(str(figures.get(key, 0)))
