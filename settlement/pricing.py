"""The way in to the engine: price a period under a named rule set."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache, partial
from itertools import chain
from typing import Any, NamedTuple

from settlement import itemised, p78
from settlement import parameters as dated
from settlement.decimals import EXACT, exact_text
from settlement.explanation import per_mwh
from settlement.period import SCARCITY_KEYS, Fault, InvalidPeriod, Period
from settlement.reading import shown
from settlement.result import PricedPeriod, Step

DEFAULT_RULES = "p78"
HISTORICAL = "historical"
# Rises when a correction changes a result, so that what was priced before can be priced so again.
# From 2, a STOR Action takes no TLM.
REVISION = 2


class RuleSet(NamedTuple):
    title: str
    unsupported: Callable[[Period], Iterable[Fault]]
    price: Callable[..., PricedPeriod]  # Takes the period, the rule set's name and the parameters.
    dated_parameters: Mapping[str, Sequence[dated.Dated]]
    first_date: date | None = None  # From when it was operated.

    def parameters(self, day: date) -> dict[str, Decimal]:
        return {name: dated.in_force(values, day) for name, values in self.dated_parameters.items()}


_as_operated = partial(p78.price, niv_counts_de_minimis=False)

RULE_SETS = {
    "p78": RuleSet(
        "Modification P78, as written", p78.unsupported, p78.price, {"dmat": dated.DMAT}
    ),
    "p104": RuleSet(
        "P78 as operated: NIV leaves out de minimis volume",
        p78.unsupported,
        _as_operated,
        {"dmat": dated.DMAT},
        dated.P78_DATE,
    ),
    "p205": RuleSet(
        "The main price averages only the dearest volume",
        p78.unsupported,
        _as_operated,
        {"dmat": dated.DMAT, "par": dated.PAR},
        dated.P205_DATE,
    ),
    "p217": RuleSet(
        "Itemised BSAD, flags and the replacement price",
        itemised.unsupported,
        itemised.price,
        {"dmat": dated.DMAT, "par": dated.PAR, "rpar": dated.RPAR},
        dated.P217_DATE,
    ),
    "p305": RuleSet(
        "A single price, with reserve scarcity",
        itemised.unsupported,
        itemised.price,
        {
            "dmat": dated.P305_DMAT,
            "par": dated.P305_PAR,
            "rpar": dated.P305_RPAR,
            "voll": dated.VOLL,
        },
        dated.P305_DATE,
    ),
}
NAMES = (*RULE_SETS, HISTORICAL)


def resolve(rules: str, day: date) -> str:
    """The name of a rule set: for `historical`, the one in force on the day."""
    if rules not in NAMES:
        given, known = shown(rules), ", ".join(NAMES)
        message = f"There is no rule set '{given}'. Choose from: {known}."
        raise InvalidPeriod([Fault("unknown_rules", "rules", message, given, known)])
    if rules != HISTORICAL:
        return rules
    begun = [name for name, each in RULE_SETS.items() if each.first_date and each.first_date <= day]
    if not begun:
        message = f"No rule set here was in force before {dated.P78_DATE}. Name one to apply."
        raise InvalidPeriod([Fault("not_in_rules", "settlement_date", message, str(day))])
    return begun[-1]


def rule_set(rules: str, day: date = date.max) -> RuleSet:
    return RULE_SETS[resolve(rules, day)]


def parameters(rules: str, day: date) -> dict[str, str]:
    """The parameters in force on a day, for a run to record. A period may give its own DMAT."""
    return {name: exact_text(value) for name, value in rule_set(rules, day).parameters(day).items()}


def price_period(
    period: Period,
    rules: str = DEFAULT_RULES,
    recorded: Mapping[str, str] | None = None,
    revision: int = REVISION,
) -> PricedPeriod:
    """Price a period exactly, or raise InvalidPeriod if the rules cannot honour all of it.

    `recorded` are parameters noted earlier, which replace those of the day.
    """
    rules = resolve(rules, period.settlement_date)
    chosen = RULE_SETS[rules]
    values: dict[str, Any] = dict(_in_force(rules, period.settlement_date))
    faults = chain(chosen.unsupported(period), () if "voll" in values else _scarcity(period))
    if first := next(faults, None):
        raise InvalidPeriod(chain([first], faults))
    if recorded:
        values |= {name: Decimal(value) for name, value in recorded.items() if name in values}
    if period.dmat is not None:
        values["dmat"] = period.dmat
    if "voll" in values:
        values["stor_takes_tlm"] = revision < 2
    with localcontext(EXACT):
        result = chosen.price(period, rules, **values)
    return (
        result if period.single_price is None else _at_the_panels_price(result, period.single_price)
    )


@lru_cache(maxsize=64)
def _in_force(rules: str, day: date) -> dict[str, Decimal]:
    return RULE_SETS[rules].parameters(day)


def _scarcity(period: Period) -> Iterator[Fault]:
    for key in SCARCITY_KEYS:
        if (given := getattr(period, key)) is not None:
            yield Fault.not_in_rules(
                key, exact_text(given), "reserve scarcity price", "Leave it out."
            )
    if period.stor_window:
        yield Fault.not_in_rules("stor_window", "true", "STOR Actions", "Leave it out.")
    if period.demand_control:
        yield Fault.not_in_rules("demand_control", "a list", "demand control", "Leave it out.")


def _at_the_panels_price(result: PricedPeriod, price: Decimal) -> PricedPeriod:
    message = (
        f"The Panel's single price of {per_mwh(price)} replaces the calculated SBP of "
        f"{per_mwh(result.sbp)} and SSP of {per_mwh(result.ssp)}."
    )
    warning = {"code": "single_price", "severity": "warning", "message": message, "clause": "T1.7"}
    return replace(
        result,
        sbp=Fraction(price),
        ssp=Fraction(price),
        warnings=[*result.warnings, warning],
        steps=lambda _: [*result.steps(result), Step("single_price", "T1.7", message)],
    )
