"""What the steps from draft to approval share: locking, recording and announcing."""

from datetime import date, datetime

from django.db.models import Max
from django.urls import reverse

from midp.access.invitations import sponsors
from midp.access.models import User
from midp.audit import trail
from midp.audit.models import Event
from midp.common.findings import Conflict
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import BSCCO_AND_AGENTS, PARTIES, notify
from midp.statements.governing import Terms
from midp.statements.models import Statement, Step
from midp.statements.text import statement_text

_NEXT_STEP = {
    Statement.Status.DRAFT: "is a draft. The next step is to open the consultation.",
    Statement.Status.CONSULTATION: "is in consultation. The next step is the determination.",
    Statement.Status.DETERMINED: "has been determined. Record its approval, or send it back.",
    Statement.Status.APPROVED: "is already approved.",
}


def lock_statement(statement: Statement, *allowed: Statement.Status) -> Statement:
    """Read the statement again, locked against edits. Raises Conflict at the wrong status."""
    statement = Statement.objects.select_for_update().get(pk=statement.pk)
    if statement.status not in allowed:
        hint = _NEXT_STEP[Statement.Status(statement.status)]
        raise Conflict.because("step_out_of_order", f"Version {statement.version} {hint}")
    return statement


def record_step(statement: Statement, description: str, by: User, now: datetime) -> Step:
    """Add a step to the version's history."""
    return statement.steps.create(description=description, recorded_by=by, recorded_at=now)


def describe_who_invited(statement: Statement, approver: User) -> str:
    """Say who invited the approver, and who invited them in turn. Blank if no one did.

    It is shown because two accounts may be one person, if the drafter invited the approver.
    """
    chain = sponsors(approver)
    names = [
        f"{each} (the drafter)" if each.pk == statement.drafted_by_id else str(each)
        for each in chain
    ]
    return f"{approver} was invited by {', who was invited by '.join(names)}." if names else ""


def mark_approved(
    statement: Statement, reference: str, day: date, by: User | None, now: datetime
) -> None:
    """Mark a version as approved and effective from `day`, and add that to the audit trail.

    The caller holds the ledger and has made the checks.
    """
    latest = Statement.objects.aggregate(order=Max("approval_order", default=0))["order"]
    statement.move_to(
        Statement.Status.APPROVED,
        effective_date=day,
        approval_reference=reference.strip(),
        approval_order=latest + 1,
        approved_at=now,
        approved_by=by,
    )
    description = f"{statement} was approved, effective from {day}."
    if by and (origin := describe_who_invited(statement, by)):
        description += f" {origin}"
    trail.record(Event.APPROVAL, description, now=now, by=by, about=statement)


def announce(kind: NoticeKind, step: Step, message: str, terms: Terms, first_date: date) -> None:
    """Send the version's text to the Parties, BSCCo, its agents and the providers concerned.

    Those are the providers that it nominates, and those of each version that governs from
    `first_date` on.
    """
    statement = step.statement
    versions = [statement, *(version for _, version in terms.statements_from(first_date))]
    providers = sorted({n.provider_id for version in versions for n in version.nominations.all()})
    notify(
        kind,
        [PARTIES, *BSCCO_AND_AGENTS, *providers],
        f"{message}\n\n{statement_text(statement)}",
        key=f"step:{step.pk}",
        now=step.recorded_at,
        settlement_date=statement.effective_date,
        link=reverse("statement", args=[statement.version]) if statement.is_approved else "",
    )
