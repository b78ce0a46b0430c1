"""A priced period: exact figures, rounded only as they become JSON."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import localcontext
from fractions import Fraction
from typing import NamedTuple, cast

from settlement.decimals import EXACT, Exact, system_price_text, text, volume_text
from settlement.period import Period
from settlement.shapes import ResultJson, TaggedActionJson
from settlement.tagging import Stack, prices_in, volumes_left

STAGE_PLACES = 5


class Step(NamedTuple):
    step: str
    clause: str
    description: str


class Stage(NamedTuple):
    """Both stacks as a tagging step left them."""

    offers: Stack
    bids: Stack


@dataclass(frozen=True)
class PricedPeriod:
    period: Period
    rules: str
    sbp: Fraction
    ssp: Fraction
    niv: Fraction
    market_price: Fraction | None
    derivation_code: str
    warnings: list[dict[str, str]]
    volumes: Mapping[str, Exact | None]
    costs: Mapping[str, Exact | None]
    stages: Mapping[str, Stage]
    steps: Callable[["PricedPeriod"], list[Step]]  # Put into words only on request.
    final_prices: bool = False  # Whether an action's price can change on the way.

    def as_json(self, explain: bool = False) -> ResultJson:
        result: dict[str, object] = {
            "settlement_date": self.period.settlement_date.isoformat(),
            "settlement_period": self.period.settlement_period,
            "rules": self.rules,
            "sbp": system_price_text(self.sbp),
            "ssp": system_price_text(self.ssp),
            "niv": volume_text(self.niv),
            "market_price": _or_null(system_price_text, self.market_price),
            "derivation_code": self.derivation_code,
            "warnings": [dict(warning) for warning in self.warnings],
            **{name: _or_null(volume_text, volume) for name, volume in self.volumes.items()},
            **{name: _or_null(system_price_text, cost) for name, cost in self.costs.items()},
        }
        if explain:
            with localcontext(EXACT):
                result["steps"] = [step._asdict() for step in self.steps(self)]
                result |= {side: self._rows(side) for side in Stage._fields}
        return cast(ResultJson, result)

    def _rows(self, side: str) -> list[TaggedActionJson]:
        actions = getattr(self.period, side)
        rows = [action.as_json() for action in actions]
        for name, stage in self.stages.items():
            for row, left in zip(rows, volumes_left(actions, getattr(stage, side)), strict=True):
                row[name] = text(left, STAGE_PLACES)
        if self.final_prices:
            prices = prices_in(actions, getattr(self.stages["after_niv"], side))
            for row, price in zip(rows, prices, strict=True):
                row["final_price"] = _or_null(system_price_text, price)
        return cast(list[TaggedActionJson], rows)


def _or_null(write: Callable[[Exact], str], value: Exact | None) -> str | None:
    return None if value is None else write(value)
