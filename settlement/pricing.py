"""The way in to the engine: price a period under a named rule set."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache, partial
from itertools import chain
from typing import NamedTuple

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
    """One version of the price calculation, with its parameters."""

    title: str
    unsupported: Callable[[Period], Iterable[Fault]]  # Finds input that it cannot price.
    price: Callable[..., PricedPeriod]  # Takes the period, the rule set's name and the parameters.
    dated_parameters: Mapping[str, Sequence[dated.Dated]]
    first_date: date | None = None  # From when it was operated.

    def parameters(self, day: date) -> dict[str, Decimal]:
        """Return the value of each parameter on a day."""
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
    """Return the name of the rule set to apply: for `historical`, the one in force on the day.

    Raise InvalidPeriod if the name is unknown, or if none was in force.

    >>> resolve("historical", date(2015, 11, 4)), resolve("historical", date(2015, 11, 5))
    ('p217', 'p305')
    """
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
    """Return the rule set that `resolve` names. With no day, `historical` means the latest."""
    return RULE_SETS[resolve(rules, day)]


def parameters(rules: str, day: date) -> dict[str, str]:
    """Return the parameters in force on a day, as text for a run to record.

    A period may still give its own DMAT.

    >>> parameters("p305", date(2024, 1, 16))
    {'dmat': '0.1', 'par': '1', 'rpar': '1', 'voll': '6000'}
    """
    return {name: exact_text(value) for name, value in rule_set(rules, day).parameters(day).items()}


def price_period(
    period: Period,
    rules: str = DEFAULT_RULES,
    recorded: Mapping[str, str] | None = None,
    revision: int = REVISION,
) -> PricedPeriod:
    """Price a period exactly, or raise InvalidPeriod if it has input that the rules cannot use.

    To repeat an earlier calculation, give the parameters that were `recorded` then, which replace
    those of the day, and the engine's `revision` at the time.

    Here 120 MWh was bought and 20 sold, so the system is short by 100. NIV tagging takes the
    dearest 20 MWh of Offers, and SBP is the average of the rest: (60 x 30 + 40 x 50) / 100.

    >>> from settlement.period import parse_period
    >>> period = parse_period({
    ...     "settlement_date": "2003-06-02",
    ...     "settlement_period": 20,
    ...     "offers": [
    ...         {"bm_unit": "T_A", "pair": 1, "volume": "60", "price": "30"},
    ...         {"bm_unit": "T_B", "pair": 1, "volume": "60", "price": "50"},
    ...     ],
    ...     "bids": [{"bm_unit": "T_C", "pair": -1, "volume": "-20", "price": "10"}],
    ...     "market_index": [{"provider": "APXMIDP", "price": "21", "volume": "300"}],
    ... })
    >>> result = price_period(period, "p78")
    >>> print(result.niv, result.sbp, result.ssp, result.derivation_code)
    100 38 21 A
    >>> result.as_json()["sbp"]
    '38.00000'
    """
    rules = resolve(rules, period.settlement_date)
    chosen = RULE_SETS[rules]
    values: dict[str, Decimal | bool] = dict(_in_force(rules, period.settlement_date))
    has_scarcity_pricing = "voll" in values
    faults = iter(chosen.unsupported(period))
    if not has_scarcity_pricing:
        faults = chain(faults, _faults_before_p305(period))
    if first := next(faults, None):
        raise InvalidPeriod(chain([first], faults))
    if recorded:
        values |= {name: Decimal(value) for name, value in recorded.items() if name in values}
    if period.dmat is not None:
        values["dmat"] = period.dmat
    if has_scarcity_pricing:
        values["stor_takes_tlm"] = revision < 2
    with localcontext(EXACT):
        result = chosen.price(period, rules, **values)
    if period.single_price is not None:
        return _at_the_panels_price(result, period.single_price)
    return result


@lru_cache(maxsize=64)
def _in_force(rules: str, day: date) -> dict[str, Decimal]:
    return RULE_SETS[rules].parameters(day)


def _faults_before_p305(period: Period) -> Iterator[Fault]:
    """Yield a fault for each input that needs P305, for rules that came before it."""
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
    """Replace both prices with the Panel's, and add a warning and a step that say so (T1.7)."""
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
