"""Recording the Authority's approval of a statement (T1.5.1, T1.5.6)."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Max

from midp.access.models import User
from midp.common.ledger import Clock, ledger
from midp.findings import Conflict, Finding, name_periods, refuse_errors
from midp.statements.governing import schedules
from midp.statements.models import Statement
from settlement.calendar import FIRST_DAY, LAST_DAY
from settlement.thresholds import Fault


def record_approval(
    statement: Statement, *, reference: str, effective_date: date, by: User | None, clock: Clock
) -> Statement:
    """Seal a draft, which then governs every day from its effective date. Returns it sealed."""
    with ledger(clock) as now:
        statement = Statement.objects.select_for_update().get(pk=statement.pk)
        if statement.is_approved:
            raise Conflict.because("already_approved", f"{statement} is already approved.")
        refuse_errors(list(_check(statement, reference, effective_date)))
        latest = Statement.objects.aggregate(order=Max("approval_order", default=0))["order"]
        statement.status = Statement.Status.APPROVED
        statement.effective_date = effective_date
        statement.approval_reference = reference.strip()
        statement.approval_order = latest + 1
        statement.approved_at = now
        statement.approved_by = by
        statement.save()
    return statement


def _check(statement: Statement, reference: str, effective_date: date) -> Iterator[Finding]:
    if not reference.strip():
        yield Finding.error(
            "approval_reference_missing",
            "Give the reference of the Authority's approval.",
            clause="T1.5.1",
        )
    nominated = schedules(statement)
    if not nominated:
        yield Finding.error(
            "no_provider_nominated", "Nominate at least one provider.", clause="T1.5.2(a)"
        )
    for provider_id in sorted({t.provider_id for t in statement.thresholds.all()} - {*nominated}):
        yield Finding.error(
            "threshold_without_nomination",
            f"{provider_id} has a threshold but is not nominated. "
            "Nominate it, or remove its thresholds.",
            clause="T1.5.2(a)",
            provider=provider_id,
        )
    if not FIRST_DAY <= effective_date <= LAST_DAY:
        yield Finding.error(
            "effective_date_out_of_range",
            f"Give an effective date from {FIRST_DAY} to {LAST_DAY}.",
            given=str(effective_date),
        )
        return
    for provider_id, schedule in nominated.items():
        for fault in schedule.faults(effective_date):
            yield from _describe(provider_id, fault)


def _describe(provider_id: str, fault: Fault) -> Iterator[Finding]:
    when = f"{fault.day:%A} {fault.day}"
    if fault.only_if_holiday:
        when += ", were it declared a holiday"
    for code, periods, problem, remedy in (
        ("threshold_uncovered", fault.uncovered, "no threshold", "Add one; it may be zero."),
        ("threshold_ambiguous", fault.ambiguous, "overlapping thresholds", "Leave only one."),
    ):
        if periods:
            yield Finding.error(
                code,
                f"{provider_id} has {problem} for {name_periods(periods)}, "
                f"first on {when}. {remedy}",
                clause="T1.5.2(c)",
                provider=provider_id,
                settlement_date=fault.day,
            )
