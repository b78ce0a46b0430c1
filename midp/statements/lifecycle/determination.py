"""The Panel's determination of a version and of its effective date (T1.5.4, T1.5.6(a))."""

from datetime import date
from typing import cast

from midp.access.models import User
from midp.common.findings import Conflict, check_date, check_given, refuse_errors
from midp.common.ledger import Clock, ledger
from midp.statements.governing import Terms
from midp.statements.lifecycle import checks
from midp.statements.lifecycle.workflow import lock_statement, record_step
from midp.statements.models import Statement
from settlement.calendar import settlement_day


def record_determination(
    statement: Statement,
    *,
    reference: str,
    determination_date: date,
    effective_date: date,
    by: User,
    clock: Clock,
) -> Statement:
    """Record the Panel's determination of a version and of its effective date.

    This seals the content, so that the Authority approves exactly what the Panel determined.
    """
    with ledger(clock) as now:
        statement = lock_statement(statement, Statement.Status.CONSULTATION)
        closing_date, today = cast(date, statement.closing_date), settlement_day(now)
        if today < closing_date:
            message = f"The consultation is open until {closing_date}."
            raise Conflict.because("consultation_open", message, clause="T1.5.5(b)")
        refuse_errors(
            [
                *check_given("the reference of the Panel's determination", reference),
                *check_date("a determination date", determination_date, closing_date, today),
                *checks.check_content(statement),
                *checks.check_effective_date(statement, effective_date, Terms.load()),
            ]
        )
        statement.move_to(
            Statement.Status.DETERMINED,
            determination_reference=reference.strip(),
            determination_date=determination_date,
            effective_date=effective_date,
        )
        description = (
            f"The Panel determined it on {determination_date} "
            f"({statement.determination_reference}), to be effective from {effective_date}."
        )
        record_step(statement, description, by, now)
    return statement


def send_back(statement: Statement, *, reason: str, by: User, clock: Clock) -> Statement:
    """Set the determination aside, to change the version or because the Authority refused it."""
    with ledger(clock) as now:
        statement = lock_statement(statement, Statement.Status.DETERMINED)
        refuse_errors(list(check_given("the reason", reason)))
        statement.move_to(
            Statement.Status.CONSULTATION,
            determination_reference="",
            determination_date=None,
            effective_date=None,
        )
        record_step(statement, f"Sent back: {reason}", by, now)
    return statement
