"""The way in to the engine: price a period under a named rule set."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal, localcontext
from typing import NamedTuple

from settlement import calendar, p78
from settlement.decimals import EXACT, plain
from settlement.period import Fault, InvalidPeriod, Period
from settlement.reading import shown
from settlement.result import PricedPeriod

DEFAULT_RULES = "p78"


class RuleSet(NamedTuple):
    title: str
    unsupported: Callable[[Period], Iterable[Fault]]
    price: Callable[..., PricedPeriod]  # Takes the period, the rule set's name and the parameters.
    dated_parameters: Mapping[str, Mapping[date, Decimal]]  # Each value by its first day.

    def parameters(self, day: date) -> dict[str, Decimal]:
        return {
            name: values[max(first for first in values if first <= day)]
            for name, values in self.dated_parameters.items()
        }


RULE_SETS = {
    "p78": RuleSet(
        "Modification P78, as written",
        p78.unsupported,
        p78.price,
        {"dmat": {calendar.FIRST_DAY: Decimal(1)}},
    ),
}


def rule_set(rules: str) -> RuleSet:
    if rules not in RULE_SETS:
        given, known = shown(rules), ", ".join(RULE_SETS)
        message = f"There is no rule set '{given}'. Choose from: {known}."
        raise InvalidPeriod([Fault("unknown_rules", "rules", message, given, known)])
    return RULE_SETS[rules]


def parameters(rules: str, day: date) -> dict[str, str]:
    """The parameters in force on a day, for a run to record. A period may give its own DMAT."""
    return {name: plain(value) for name, value in rule_set(rules).parameters(day).items()}


def price_period(period: Period, rules: str = DEFAULT_RULES) -> PricedPeriod:
    """Price a period exactly, or raise InvalidPeriod if the rules cannot honour all of it."""
    chosen = rule_set(rules)
    if faults := list(chosen.unsupported(period)):
        raise InvalidPeriod(faults)
    values = chosen.parameters(period.settlement_date)
    if period.dmat is not None:
        values["dmat"] = period.dmat
    with localcontext(EXACT):
        return chosen.price(period, rules, **values)
