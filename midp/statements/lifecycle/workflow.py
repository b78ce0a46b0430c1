"""What the steps of a statement's life share."""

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


def take(statement: Statement, *allowed: Statement.Status) -> Statement:
    """The statement as stored, locked against edits, if it has reached the right stage."""
    statement = Statement.objects.select_for_update().get(pk=statement.pk)
    if statement.status not in allowed:
        hint = _NEXT_STEP[Statement.Status(statement.status)]
        raise Conflict.because("step_out_of_order", f"Version {statement.version} {hint}")
    return statement


def log(statement: Statement, description: str, by: User, now: datetime) -> Step:
    return statement.steps.create(description=description, recorded_by=by, recorded_at=now)


def approvers_origin(statement: Statement, approver: User) -> str:
    """Two accounts may be one person, if the drafter brought the approver in."""
    chain = sponsors(approver)
    names = [
        f"{each} (the drafter)" if each.pk == statement.drafted_by_id else str(each)
        for each in chain
    ]
    return f"{approver} was invited by {', who was invited by '.join(names)}." if names else ""


def seal(statement: Statement, reference: str, day: date, by: User | None, now: datetime) -> None:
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
    if by and (origin := approvers_origin(statement, by)):
        description += f" {origin}"
    trail.record(Event.APPROVAL, description, now=now, by=by, about=statement)


def announce(kind: NoticeKind, step: Step, message: str, terms: Terms, first_date: date) -> None:
    """Send a copy to all concerned, among them the providers of each version it would replace."""
    versions = [step.statement, *dict(terms.statements_from(first_date)).values()]
    providers = sorted({n.provider_id for version in versions for n in version.nominations.all()})
    notify(
        kind,
        [PARTIES, *BSCCO_AND_AGENTS, *providers],
        f"{message}\n\n{statement_text(step.statement)}",
        key=f"step:{step.pk}",
        now=step.recorded_at,
        settlement_date=step.statement.effective_date,
        link=reverse("statement", args=[step.statement.version])
        if step.statement.is_approved
        else "",
    )
