"""Checking and storing the Transmission Company's balancing data. Each change is a new version."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime

from midp.access.models import Role, User
from midp.access.permissions import Right
from midp.audit import trail
from midp.audit.models import Event
from midp.common.findings import Finding, Place, Refused, name_periods, refuse_errors
from midp.common.ledger import Clock, ledger
from midp.common.queue import enqueue
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import notify
from midp.runs.balancing.directions import split_off_directions
from midp.runs.balancing.plausibility import implausible_tlms
from midp.runs.engine import faults_as_findings, rules_on
from midp.runs.models import BalancingKind, BalancingPeriod, BalancingVersion
from midp.submissions.models import StoredFile
from settlement import calendar
from settlement.period import Period, parse_period
from settlement.pricing import price_period
from settlement.reading import MAX_FAULTS, TOO_MANY, shown
from settlement.shapes import PeriodJson

SWEEP_INDICATIVE = "midp.runs.tasks.sweep_indicative"

# The last two are ignored. They are allowed so that data which was read back can be loaded again.
_BODY_KEYS = {"periods", "settlement_date", "missing_periods", "versions"}

Given = dict[int, tuple[PeriodJson, list[str]]]  # By period: its data, and offtaking units.


@dataclass(frozen=True)
class LoadResult:
    """The result of a load.

    If it would have changed nothing, `created` is false and `version` is the latest already stored.
    `missing_periods` are those of the day that still have no data. `findings` are warnings.
    """

    version: BalancingVersion
    created: bool
    missing_periods: list[int]
    findings: list[Finding]


def standing_balancing(
    day: date, kind: BalancingKind = BalancingKind.SETTLEMENT, as_of: datetime | None = None
) -> dict[int, int]:
    """Return the id of the latest BalancingPeriod for each of a day's periods that has one."""
    held = BalancingPeriod.objects.filter(version__settlement_date=day, version__kind=kind)
    if as_of:
        held = held.filter(version__received_at__lte=as_of)
    return dict(held.order_by("version__version").values_list("settlement_period", "id"))


def load_balancing(
    day: date,
    body: object,
    content: bytes,
    *,
    sent_by: User,
    clock: Clock,
    kind: BalancingKind = BalancingKind.SETTLEMENT,
) -> LoadResult:
    """Store the periods of `body` as a new version, or raise Refused and store none.

    `content` is the file or request that `body` was parsed from, and is kept too. Periods left out
    keep the data that they have. No version is made if nothing would change.
    """
    given, findings = _read_body(day, body, kind)
    refuse_errors(findings)
    with ledger(clock) as now:
        standing = standing_balancing(day, kind)
        replaced = BalancingPeriod.objects.filter(
            id__in=[standing[number] for number in given if number in standing]
        )
        version = BalancingVersion.objects.filter(settlement_date=day, kind=kind).first()
        held = {row.settlement_period: (row.data, row.offtaking) for row in replaced}
        created = held != given
        if created or version is None:
            version = BalancingVersion.objects.create(
                kind=kind,
                settlement_date=day,
                version=version.version + 1 if version else 1,
                file_id=StoredFile.keep(content),
                sent_by=sent_by,
                received_at=now,
            )
            BalancingPeriod.objects.bulk_create(
                BalancingPeriod(
                    version=version, settlement_period=number, data=data, offtaking=offtaking
                )
                for number, (data, offtaking) in given.items()
            )
            trail.record(Event.BALANCING, f"{version}.", now=now, by=sent_by, about=version)
            _notify_inconsistent_bsad(version, findings)
            if kind == BalancingKind.INDICATIVE:
                enqueue(SWEEP_INDICATIVE)
    missing = [p for p in calendar.periods(day) if p not in standing and p not in given]
    return LoadResult(version, created, missing, findings)


def _notify_inconsistent_bsad(version: BalancingVersion, findings: list[Finding]) -> None:
    periods = [
        finding.settlement_period
        for finding in findings
        if finding.code == "bsad_inconsistent" and finding.settlement_period
    ]
    if periods:
        notify(
            NoticeKind.BSAD_INCONSISTENT,
            [Role.TRANSMISSION],
            f"The BSAD for {name_periods(periods)} of {version.settlement_date}, in version "
            f"{version.version} of the {version.kind} balancing data, has both a buy and a sell "
            "volume adjustment of one kind (V2.5.3). It is priced as given until you correct it.",
            key=str(version.pk),
            now=version.received_at,
            settlement_date=version.settlement_date,
        )


def _read_body(day: date, body: object, kind: BalancingKind) -> tuple[Given, list[Finding]]:
    """Return a body's valid periods as stored, and up to MAX_FAULTS findings. Raises Refused."""
    if not isinstance(body, dict) or not _lists_periods(body):
        raise Refused.because("bad_request", 'Send {"periods": [...]} with at least one period.')
    periods: Given = {}
    with_tlm, rules = [], rules_on(day)
    findings = _check_date(day, body, "settlement_date")
    for index, data in enumerate(body["periods"]):
        if len(findings) > MAX_FAULTS:
            break
        place = f"periods[{index}]"
        offtaking: list[str] = []
        try:
            if kind == BalancingKind.INDICATIVE and isinstance(data, dict):
                data, offtaking = split_off_directions(data, place)
            period = _read_period(day, data, place, rules)
        except Refused as refusal:
            findings += refusal.findings
            continue
        number = period.settlement_period
        where: Place = {"column": place, "settlement_date": day, "settlement_period": number}
        if number in periods:
            message = f"Period {number} is given twice. Send each period once."
            findings.append(Finding.error("conflicting_period", message, **where))
        periods[number] = period.as_json(), offtaking
        if any(action.tlm != 1 for action in period.offers + period.bids):
            with_tlm.append(number)
            if kind == BalancingKind.SETTLEMENT:
                findings += implausible_tlms(period, **where)
        findings += [
            Finding.warning("bsad_inconsistent", sentence, clause="V2.5.3", **where)
            for sentence in period.bsad.inconsistencies()
        ]
    if len(findings) > MAX_FAULTS:
        findings[MAX_FAULTS - 1 :] = [Finding.error(TOO_MANY.code, TOO_MANY.message)]
    elif with_tlm and kind == BalancingKind.INDICATIVE:
        message = f"The tlm given in {name_periods(with_tlm)} is not used: ETLMO takes its place."
        findings.append(Finding.warning("tlm_not_used", message, clause="V2.6.5"))
    return periods, findings


def _lists_periods(body: Mapping[str, object]) -> bool:
    """Say whether a body has a list of at least one period, and no unknown key."""
    periods = body.get("periods")
    return body.keys() <= _BODY_KEYS and isinstance(periods, list) and bool(periods)


def _read_period(day: date, data: object, place: str, rules: str) -> Period:
    """Parse one period and check that the day's rules can price it, or raise Refused."""
    if not isinstance(data, dict):
        raise Refused.because("bad_request", "Each period must be a JSON object.", column=place)
    if "market_index" in data:
        raise Refused.because(
            "unknown_key",
            "Leave out market_index: Market Index Data comes from the providers.",
            column=f"{place}.market_index",
        )
    refuse_errors(_check_date(day, data, f"{place}.settlement_date"))
    with faults_as_findings(place, settlement_date=day):
        period = parse_period({"settlement_date": day.isoformat(), **data})
        price_period(period, rules)  # Refuse now what a run could not price later.
    return period


def _check_date(day: date, data: Mapping[str, object], place: str) -> list[Finding]:
    """Return an error if `data` names a Settlement Day other than `day`."""
    if data.get("settlement_date", day.isoformat()) == day.isoformat():
        return []
    message = f"This is loaded for {day} but names another day. Correct the date or leave it out."
    given = shown(data["settlement_date"])
    return [Finding.error("wrong_date", message, column=place, given=given, expected=str(day))]


# The roles that may load each kind of data.
LOADERS = {
    BalancingKind.SETTLEMENT: Right.LOAD_SETTLEMENT,
    BalancingKind.INDICATIVE: Right.LOAD_INDICATIVE,
}
