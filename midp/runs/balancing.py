"""Loading the Transmission Company's balancing data, versioned like submissions."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from midp.access.models import User
from midp.common.ledger import Clock, ledger
from midp.findings import Finding, Refused, refuse_errors
from midp.runs.engine import faults_as_findings
from midp.runs.models import BalancingPeriod, BalancingVersion
from midp.submissions.models import StoredFile
from settlement import calendar
from settlement.period import Period, parse_period
from settlement.pricing import DEFAULT_RULES, price_period


@dataclass(frozen=True)
class Loaded:
    version: BalancingVersion
    created: bool
    missing_periods: list[int]
    findings: list[Finding]


def standing_balancing(day: date) -> dict[int, int]:
    """For each period that has balancing data, the id of the latest."""
    held = BalancingPeriod.objects.filter(version__settlement_date=day)
    return dict(held.order_by("version__version").values_list("settlement_period", "id"))


def load_balancing(day: date, body: Any, content: bytes, *, sent_by: User, clock: Clock) -> Loaded:
    """Store every period of `body`, which was read from `content`, or refuse them all."""
    periods, findings = _read(day, body)
    refuse_errors(findings)
    given = {number: period.as_json() for number, period in periods.items()}
    with ledger(clock) as now:
        standing = standing_balancing(day)
        replaced = BalancingPeriod.objects.filter(
            id__in=[standing[number] for number in given if number in standing]
        )
        version = BalancingVersion.objects.filter(settlement_date=day).first()
        created = dict(replaced.values_list("settlement_period", "data")) != given
        if created or version is None:
            version = BalancingVersion.objects.create(
                settlement_date=day,
                version=version.version + 1 if version else 1,
                file_id=StoredFile.keep(content),
                sent_by=sent_by,
                received_at=now,
            )
            BalancingPeriod.objects.bulk_create(
                BalancingPeriod(version=version, settlement_period=number, data=data)
                for number, data in given.items()
            )
    missing = [p for p in calendar.periods(day) if p not in standing and p not in given]
    return Loaded(version, created, missing, findings)


def _read(day: date, body: Any) -> tuple[dict[int, Period], list[Finding]]:
    shaped = (
        isinstance(body, dict)
        and body.keys() <= {"periods", "settlement_date"}
        and isinstance(body.get("periods"), list)
    )
    if not shaped or not body["periods"]:
        raise Refused.because("bad_request", 'Send {"periods": [...]} with at least one period.')
    periods: dict[int, Period] = {}
    findings = _other_day(day, body, "settlement_date")
    for index, data in enumerate(body["periods"]):
        place = f"periods[{index}]"
        try:
            period = _read_period(day, data, place)
        except Refused as refusal:
            findings += refusal.findings
            continue
        number = period.settlement_period
        where = {"column": place, "settlement_date": day, "settlement_period": number}
        if number in periods:
            message = f"Period {number} is given twice. Send each period once."
            findings.append(Finding.error("conflicting_period", message, **where))
        periods[number] = period
        findings += [
            Finding.warning("bsad_inconsistent", sentence, clause="V2.5.3", **where)
            for sentence in period.bsad.inconsistencies()
        ]
    return periods, findings


def _read_period(day: date, data: Any, place: str) -> Period:
    if not isinstance(data, dict):
        raise Refused.because("bad_request", "Each period must be a JSON object.", column=place)
    if "market_index" in data:
        raise Refused.because(
            "unknown_key",
            "Leave out market_index: a run takes Market Index Data from the providers' reports.",
            column=f"{place}.market_index",
        )
    refuse_errors(_other_day(day, data, f"{place}.settlement_date"))
    with faults_as_findings(place, settlement_date=day):
        period = parse_period({"settlement_date": day.isoformat(), **data})
        price_period(period, DEFAULT_RULES)  # Refuse now what a run could not price later.
    return period


def _other_day(day: date, data: dict[str, Any], place: str) -> list[Finding]:
    if data.get("settlement_date", day.isoformat()) == day.isoformat():
        return []
    message = f"This is loaded for {day} but names another day. Correct the date or leave it out."
    given = str(data["settlement_date"])[:40]
    return [Finding.error("wrong_date", message, column=place, given=given, expected=str(day))]
