"""The way in to the pricing engine, whose faults become findings here."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import NotRequired, TypedDict

from midp.common.findings import (
    Finding,
    FindingJson,
    Refused,
)
from midp.runs.models import RuleChoice
from midp.submissions.effective import ContributionJson, EffectivePeriod
from settlement.conversion import convert
from settlement.parameters import P78_DATE
from settlement.period import InvalidPeriod, parse_period
from settlement.pricing import DEFAULT_RULES, REVISION, parameters, price_period, resolve
from settlement.shapes import ResultJson


class SettledJson(ResultJson):
    """A result as it is stored, with what each provider contributed."""

    providers: list[ContributionJson]
    revision: NotRequired[int]  # Of the engine, on an indicative price. Without it, 1.


class PricedUnder(TypedDict):
    rules: str
    parameters: dict[str, str]
    assumptions: list[str]
    result: ResultJson | None
    findings: list[FindingJson]


@contextmanager
def faults_as_findings(prefix: str = "", settlement_date: date | None = None) -> Iterator[None]:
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
    with faults_as_findings():
        result = price_period(parse_period(data), rules, recorded, revision or REVISION)
        return result.as_json(explain=explain)


def with_market(balancing: Mapping[str, object], market: EffectivePeriod) -> dict[str, object]:
    """Stored balancing data and the providers' data, as a period to price."""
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
    result = price(
        with_market(balancing, market), rules, explain=explain, recorded=recorded, revision=revision
    )
    return {**result, "providers": [each.as_json() for each in market.providers]}


def side_by_side(data: Mapping[str, object], names: Iterable[str]) -> list[PricedUnder]:
    """One period under several rule sets, restated for each as far as it must be."""
    with faults_as_findings():
        given = parse_period(data)
    found = []
    for name in dict.fromkeys(names):
        each = PricedUnder(rules=name, parameters={}, assumptions=[], result=None, findings=[])
        try:
            with faults_as_findings():
                period, each["assumptions"] = convert(given, name)
                each["parameters"] = parameters(name, period.settlement_date)
                each["result"] = price_period(period, name).as_json()
        except Refused as refusal:
            each["findings"] = [finding.as_json() for finding in refusal.findings]
        found.append(each)
    return found


def rules_on(day: date) -> str:
    """The rule set that prices a Settlement Day: the one that staff chose, or else the default."""
    choice = RuleChoice.objects.filter(from_date__lte=day).first()
    return resolve(choice.rules, day) if choice and day >= P78_DATE else DEFAULT_RULES
