"""The way in to the pricing engine, whose faults become findings here."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from midp.common.findings import Finding, Refused
from midp.submissions.effective import EffectivePeriod
from settlement.conversion import convert
from settlement.period import InvalidPeriod, parse_period
from settlement.pricing import parameters, price_period


@contextmanager
def faults_as_findings(prefix: str = "", **place: Any) -> Iterator[None]:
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
                **place,
            )
            for fault in invalid.faults
        ) from None


def price(
    data: Mapping[str, Any],
    rules: str,
    *,
    explain: bool = False,
    recorded: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    with faults_as_findings():
        return price_period(parse_period(data), rules, recorded).as_json(explain=explain)


def with_market(balancing: Mapping[str, Any], market: EffectivePeriod) -> dict[str, Any]:
    """Stored balancing data and the providers' data, as a period to price."""
    market_index = [
        {"provider": each.provider, **each.submitted._asdict(), "threshold": each.threshold}
        for each in market.providers
        if each.submitted
    ]
    return {**balancing, "market_index": market_index}


def price_with_market(
    balancing: Mapping[str, Any], market: EffectivePeriod, rules: str, **options: Any
) -> dict[str, Any]:
    """The result, with what each provider contributed."""
    result = price(with_market(balancing, market), rules, **options)
    return result | {"providers": [each.as_json() for each in market.providers]}


def side_by_side(data: Mapping[str, Any], names: Iterable[str]) -> list[dict[str, Any]]:
    """One period under several rule sets, restated for each as far as it must be."""
    with faults_as_findings():
        given = parse_period(data)
    found = []
    for name in dict.fromkeys(names):
        each: dict[str, Any] = {"rules": name, "parameters": {}, "assumptions": [], "result": None}
        try:
            with faults_as_findings():
                period, each["assumptions"] = convert(given, name)
                each["parameters"] = parameters(name, period.settlement_date)
                each["result"] = price_period(period, name).as_json()
        except Refused as refusal:
            each["findings"] = [finding.as_json() for finding in refusal.findings]
        found.append({**each, "findings": each.get("findings", [])})
    return found
