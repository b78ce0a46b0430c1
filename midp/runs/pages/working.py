"""A priced period laid out to answer "why this price?"."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from midp.common.output.charts import Chart, Series, bar_chart
from midp.common.output.tables import Table, number
from midp.submissions.output.day_tables import status_tag
from settlement.period import FLAGS

_STAGES = {
    "after_de_minimis": "de minimis",
    "after_arbitrage": "arbitrage",
    "after_niv": "NIV tagging",
    "after_par": "PAR tagging",
}
_LEFT = "left for the price"
# Under net BSAD these stand in the stack too: each with what NIV tagging took of it.
_ADJUSTMENTS = {
    "offers": {"unpriced_offer_volume": "ttquao", "sbva": "tsbva", "ebva": "tebva"},
    "bids": {"unpriced_bid_volume": "ttquab", "ssva": "tssva", "esva": "tesva"},
}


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


def stacks(result: Mapping[str, Any], balancing: dict[str, Any]) -> list[ShownStack]:
    """`result` holds the working. Each side runs from the end that NIV tagging takes first."""
    shown = []
    for side in _ADJUSTMENTS:
        stages = [key for key in _STAGES if any(key in action for action in result[side])]
        rows = [_action(action, stages) for action in result[side]]
        sign = -1 if side == "offers" else 1
        rows.sort(key=lambda row: (row["price"] is not None, sign * (row["price"] or 0)))
        levels = dict(_adjustments(side, result, balancing))
        for row in rows:
            label = "No price" if row["price"] is None else f"£{row['price']:,f}"
            level = levels.setdefault(label, defaultdict(Decimal))
            left = [abs(row[key]) for key in ("volume", *stages)]
            for key, (before, after) in zip(stages, pairwise(left), strict=True):
                level[_STAGES[key]] += before - after
            level[_LEFT] += left[-1]
        series = [
            Series(name, [level.get(name) for level in levels.values()])
            for name in (_LEFT, *_STAGES.values())
            if name != _STAGES["after_par"] or "after_par" in stages
        ]
        title = f"{side.title()} by price, and what removed them"
        columns = {"unit": "BM Unit and pair", "price": "Price (£/MWh)", "volume": "Volume (MWh)"}
        columns |= {key: f"After {_STAGES[key]}" for key in stages}
        if any("final_price" in action for action in result[side]):
            columns["final_price"] = "Final price"
        if any(row["flags"] for row in rows):
            columns["flags"] = "Flags"
        actions = Table(side.title(), columns, rows, f"No {side} were accepted.")
        shown.append(ShownStack(bar_chart(title, list(levels), series, unit="MWh"), actions))
    return shown


def _action(action: dict[str, Any], stages: list[str]) -> dict[str, Any]:
    bsad = action.get("bsad_id")
    return {
        "unit": f"BSAD {bsad}" if bsad else f"{action['bm_unit']}, {action['pair']}",
        "flags": ", ".join(flag.removesuffix("_flag").upper() for flag in FLAGS if flag in action),
        **{key: number(action.get(key)) for key in ("price", "final_price", "volume", *stages)},
    }


def _adjustments(
    side: str, result: Mapping[str, Any], balancing: dict[str, Any]
) -> Iterator[tuple[str, dict[str, Decimal]]]:
    given = balancing | balancing.get("bsad", {})
    for key, tagged_key in _ADJUSTMENTS[side].items():
        if key in given and tagged_key in result:
            size, tagged = abs(Decimal(given[key])), abs(Decimal(result[tagged_key]))
            label = "Un-priced" if key.startswith("unpriced") else key.upper()
            yield label, {_STAGES["after_niv"]: tagged, _LEFT: size - tagged}
