"""Calls to the pricing engine in `settlement`, with its faults turned into findings."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import NotRequired, TypedDict

from midp.common.findings import Finding, FindingJson, Refused
from midp.runs.models import RuleChoice
from midp.submissions.effective import ContributionJson, EffectivePeriod
from settlement.conversion import convert
from settlement.parameters import P78_DATE
from settlement.period import InvalidPeriod, Period, parse_period
from settlement.pricing import DEFAULT_RULES, REVISION, parameters, price_period, resolve
from settlement.shapes import ResultJson


class SettledJson(ResultJson):
    """A result as it is stored, with what each provider contributed."""

    providers: list[ContributionJson]
    revision: NotRequired[int]  # Of the engine, on an indicative price. Without it, 1.


class PricedUnder(TypedDict):
    """A period priced under one rule set.

    `assumptions` says how the period was converted to suit the rules. If there is no `result`,
    `findings` says why.
    """

    rules: str
    parameters: dict[str, str]
    assumptions: list[str]
    result: ResultJson | None
    findings: list[FindingJson]


@contextmanager
def faults_as_findings(prefix: str = "", settlement_date: date | None = None) -> Iterator[None]:
    """Turn the engine's InvalidPeriod into Refused. `prefix` goes before each fault's path."""
    try:
        yield
    except InvalidPeriod as invalid:
        raise Refused(
            Finding.error(
                fault.code,
                fault.message,
                column=".".join(filter(None, [prefix, fault.path])) or None,
                given=fault.given,
                expected=fault.expected,
                settlement_date=settlement_date,
            )
            for fault in invalid.faults
        ) from None


def price(
    data: Mapping[str, object],
    rules: str,
    *,
    explain: bool = False,
    recorded: Mapping[str, str] | None = None,
    revision: int | None = None,
) -> ResultJson:
    """Price a period, given as JSON, under a rule set, or raise Refused.

    `explain` adds the steps and the tagged actions. To replay a stored result, give the parameters
    that it `recorded` and the `revision` of the engine that calculated it.
    """
    with faults_as_findings():
        result = price_period(parse_period(data), rules, recorded, revision or REVISION)
        return result.as_json(explain=explain)


def with_market(balancing: Mapping[str, object], market: EffectivePeriod) -> dict[str, object]:
    """Join stored balancing data and what the providers submitted into a period to price."""
    market_index = [
        {"provider": each.provider, **each.submitted._asdict(), "threshold": each.threshold}
        for each in market.providers
        if each.submitted
    ]
    return {**balancing, "market_index": market_index}


def price_with_market(
    balancing: Mapping[str, object],
    market: EffectivePeriod,
    rules: str,
    *,
    explain: bool = False,
    recorded: Mapping[str, str] | None = None,
    revision: int | None = None,
) -> SettledJson:
    """Price balancing data with the providers' data, and add what each provider contributed."""
    result = price(
        with_market(balancing, market), rules, explain=explain, recorded=recorded, revision=revision
    )
    return {**result, "providers": [each.as_json() for each in market.providers]}


def side_by_side(data: Mapping[str, object], names: Iterable[str]) -> list[PricedUnder]:
    """Price one period under each of the named rule sets, converting it to suit each.

    A period that cannot be read raises Refused. A rule set that cannot price it gets findings in
    place of a result.
    """
    with faults_as_findings():
        given = parse_period(data)
    return [_price_under(name, given) for name in dict.fromkeys(names)]


def _price_under(rules: str, given: Period) -> PricedUnder:
    priced = PricedUnder(rules=rules, parameters={}, assumptions=[], result=None, findings=[])
    try:
        with faults_as_findings():
            period, priced["assumptions"] = convert(given, rules)
            priced["parameters"] = parameters(rules, period.settlement_date)
            priced["result"] = price_period(period, rules).as_json()
    except Refused as refusal:
        priced["findings"] = [finding.as_json() for finding in refusal.findings]
    return priced


def rules_on(day: date) -> str:
    """Return the name of the rule set for a Settlement Day: staff's choice, or else the default.

    A day before P78 took effect always has the default.
    """
    choice = RuleChoice.objects.filter(from_date__lte=day).first()
    return resolve(choice.rules, day) if choice and day >= P78_DATE else DEFAULT_RULES
