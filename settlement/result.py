"""A priced period: exact figures, rounded only as they become JSON."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import localcontext
from fractions import Fraction
from typing import Any, NamedTuple, cast

from settlement.decimals import (
    EXACT,
    SYSTEM_PRICE_PLACES,
    VOLUME_PLACES,
    Exact,
    system_price_text,
    text,
    volume_text,
)
from settlement.period import Action, Period
from settlement.shapes import ResultJson, TaggedActionJson
from settlement.tagging import Stack, prices_in, volumes_left

STAGE_PLACES = 5


class Step(NamedTuple):
    """One step of an explanation: its code, the clause behind it, and what happened."""

    step: str
    clause: str
    description: str


class Stage(NamedTuple):
    """Both stacks as a tagging step left them."""

    offers: Stack
    bids: Stack


@dataclass(frozen=True)
class PricedPeriod:
    """The prices of a Settlement Period, and everything needed to explain them."""

    period: Period
    rules: str
    sbp: Fraction  # System Buy Price.
    ssp: Fraction  # System Sell Price.
    niv: Fraction  # Net Imbalance Volume, which is positive when the system is short.
    market_price: Fraction | None
    derivation_code: str
    warnings: list[dict[str, str]]
    volumes: Mapping[str, Exact | None]  # The rule set's own figures in MWh, by JSON key.
    costs: Mapping[str, Exact | None]  # The same for those in £ or £/MWh.
    stages: Mapping[str, Stage]  # By JSON key, such as after_arbitrage.
    steps: Callable[["PricedPeriod"], list[Step]]  # Put into words only on request.
    final_prices: bool = False  # Whether an action's price can change on the way.
    demand_control: tuple[Action, ...] = ()  # As the actions that stand for it among the Offers.

    def as_json(self, explain: bool = False) -> ResultJson:
        """Return the result as JSON, with its figures rounded and written as strings.

        `explain` adds the steps in words, and what each tagging step left of each action.
        """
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
        }
        for figures, places in ((self.volumes, VOLUME_PLACES), (self.costs, SYSTEM_PRICE_PLACES)):
            for name, figure in figures.items():
                result[name] = None if figure is None else text(figure, places)
        if explain:
            with localcontext(EXACT):
                result["steps"] = [step._asdict() for step in self.steps(self)]
                for side in Stage._fields:
                    actions = getattr(self.period, side)
                    result[side] = self._rows(actions, [each.as_json() for each in actions], side)
                if self.demand_control:
                    events = self.period.as_json()["demand_control"]
                    result["demand_control"] = self._rows(self.demand_control, events, "offers")
        return cast(ResultJson, result)

    def _rows(
        self, actions: Sequence[Action], rows: list[Any], side: str
    ) -> list[TaggedActionJson]:
        """Add to each action's JSON row what every stage left of it, and return the rows."""
        for name, stage in self.stages.items():
            for row, left in zip(rows, volumes_left(actions, getattr(stage, side)), strict=True):
                row[name] = text(left, STAGE_PLACES)
        if self.final_prices:
            prices = prices_in(actions, getattr(self.stages["after_niv"], side))
            for row, price in zip(rows, prices, strict=True):
                row["final_price"] = _or_null(system_price_text, price)
        return rows


def _or_null(write: Callable[[Exact], str], value: Exact | None) -> str | None:
    return None if value is None else write(value)
