"""Recording the Authority's approval of a statement (T1.5.1, T1.5.6)."""

from collections.abc import Iterator, Sequence
from datetime import date

from midp.access.models import User
from midp.common.findings import Conflict, Finding, check_given, refuse_errors
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import NoticeKind
from midp.statements.governing import Terms
from midp.statements.lifecycle.backdating import Alteration, alterations
from midp.statements.lifecycle.checks import check_effective_date
from midp.statements.lifecycle.workflow import announce, lock_statement, mark_approved, record_step
from midp.statements.models import Statement
from settlement.calendar import DAY, settlement_day

# Approved versions that would never take effect, each with its effective date.
Displaced = Sequence[tuple[date, Statement]]


class Unconfirmed(Conflict):
    """The approval has consequences that the user must first confirm.

    `last_date` is today. The confirmation must quote it, as `confirmed_date`.
    """

    alterations: Sequence[Alteration] = ()

    def __init__(self, findings: list[Finding], today: date, displaced: Displaced) -> None:
        self.last_date, self.displaced = today, displaced
        for day, version in displaced:
            message = (
                f"This would displace version {version.version}, which is approved to govern "
                f"from {day}. Confirm this to record the approval."
            )
            findings.append(Finding.error("displacing_unconfirmed", message, clause="T1.5.6(a)"))
        super().__init__(findings)


class Backdated(Unconfirmed):
    """The approval would alter days that have already begun, and the user has not confirmed it."""

    def __init__(self, altered: list[Alteration], displaced: Displaced = ()) -> None:
        self.alterations = altered
        message = (
            f"This version is backdated. It alters the Settlement Days from "
            f"{altered[0].first_date} to {altered[-1].last_date}. Confirm this to record the "
            "approval."
        )
        finding = Finding.error("backdating_unconfirmed", message, clause="T1.5.6(a)")
        super().__init__([finding], altered[-1].last_date, displaced)


def record_approval(
    statement: Statement,
    *,
    reference: str,
    effective_date: date,
    by: User,
    clock: Clock,
    confirmed_date: date | None = None,
) -> Statement:
    """Approve a determined version, which then governs every day from its effective date.

    `confirmed_date` is the last day that the user agreed to alter, so that a confirmation
    given before midnight does not cover the day that begins after it.
    """
    with ledger(clock) as now:
        statement = lock_statement(statement, Statement.Status.DETERMINED)
        terms, today = Terms.load(), settlement_day(now)
        refuse_errors(list(_check_approval(statement, reference, effective_date, by, terms)))
        backdated = effective_date <= today
        displaced = _displaced(effective_date, today, terms)
        if backdated and confirmed_date != today:
            raise Backdated(alterations(statement, effective_date, today, terms), displaced)
        if displaced and confirmed_date != today:
            raise Unconfirmed([], today, displaced)
        mark_approved(statement, reference, effective_date, by, now)
        message = (
            f"The Authority has approved version {statement.version} of the Market Index "
            f"Definition Statement ({statement.approval_reference}). It applies to Settlement "
            f"Days from {effective_date} (T1.5.6)."
        )
        if backdated:
            message += f" It is backdated over the days to {today}. Finished runs do not change."
        for _, version in displaced:
            message += f" Version {version.version} is displaced, and will not take effect."
        step = record_step(statement, message, by, now)
        announce(NoticeKind.STATEMENT_EFFECTIVE, step, message, terms, effective_date)
    return statement


def _displaced(effective_date: date, today: date, terms: Terms) -> Displaced:
    """Return the approved versions still to take effect that this approval would override."""
    first = max(effective_date, today + DAY)
    return [(day, each) for day, each in terms.statements_from(first) if each.effective_date == day]


def _check_approval(
    statement: Statement, reference: str, effective_date: date, by: User, terms: Terms
) -> Iterator[Finding]:
    """Yield the faults in who records the approval, its reference and its effective date."""
    if by.pk == statement.drafted_by_id:
        yield Finding.error(
            "approver_is_drafter", "You drafted this version. A colleague must record its approval."
        )
    yield from check_given("the reference of the Authority's approval", reference)
    if effective_date == statement.effective_date:
        # Again, because a holiday may have been added since the determination.
        yield from check_effective_date(statement, effective_date, terms)
    else:
        yield Finding.error(
            "effective_date_not_determined",
            f"The Panel determined {statement.effective_date} as the effective date. "
            "For another, send the version back and record a new determination.",
            clause="T1.5.6(a)",
        )
