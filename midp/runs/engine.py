"""The way in to the pricing engine, whose faults become findings here."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from midp.findings import Finding, Refused
from midp.submissions.effective import EffectivePeriod
from settlement.period import InvalidPeriod, parse_period
from settlement.pricing import price_period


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


def price(data: Mapping[str, Any], rules: str, *, explain: bool = False) -> dict[str, Any]:
    with faults_as_findings():
        return price_period(parse_period(data), rules).as_json(explain=explain)


def price_with_market(
    balancing: Mapping[str, Any], market: EffectivePeriod, rules: str, *, explain: bool = False
) -> dict[str, Any]:
    """Price stored balancing data against the providers' data, and say what each contributed."""
    market_index = [
        {"provider": each.provider, **each.submitted._asdict(), "threshold": each.threshold}
        for each in market.providers
        if each.submitted
    ]
    result = price({**balancing, "market_index": market_index}, rules, explain=explain)
    return result | {"providers": [each.as_json() for each in market.providers]}
