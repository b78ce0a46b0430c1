"""Consulting on a draft, and the representations that come back (T1.5.5)."""

from datetime import date
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from django.utils.text import get_valid_filename

from midp.access.models import User
from midp.common.findings import Conflict, Finding, check_date, check_given, refuse_errors
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import NoticeKind
from midp.statements.documents import Attachment, store_attachment
from midp.statements.governing import Terms
from midp.statements.lifecycle.checks import check_content
from midp.statements.lifecycle.workflow import announce, lock_statement, record_step
from midp.statements.models import Representation, Statement, Withdrawal
from settlement.calendar import FIRST_DAY, LAST_DAY, settlement_day

Status = Statement.Status


def open_consultation(
    statement: Statement, *, closing_date: date, by: User, clock: Clock
) -> Statement:
    """Send the draft out. Doing so again sends it as it then stands, with a new closing date."""
    with ledger(clock) as now:
        statement = lock_statement(statement, Status.DRAFT, Status.CONSULTATION)
        today = settlement_day(now)
        refuse_errors(
            [
                *check_date("a closing date", closing_date, today, LAST_DAY),
                *check_content(statement),
            ]
        )
        statement.move_to(Status.CONSULTATION, closing_date=closing_date)
        step = record_step(
            statement, f"Opened a consultation that closes on {closing_date}.", by, now
        )
        message = (
            f"The Panel is consulting on version {statement.version} of the Market Index "
            f"Definition Statement (T1.5.5(b)). Send representations to BSCCo by {closing_date}."
        )
        announce(NoticeKind.STATEMENT_CONSULTATION, step, message, Terms.load(), today)
    return statement


def record_representation(
    statement: Statement,
    *,
    respondent: str,
    received_date: date,
    text: str = "",
    attachment: Attachment | None = None,
    by: User,
    clock: Clock,
) -> Representation:
    """Record a response to the consultation. Late ones are accepted until the determination."""
    with ledger(clock) as now:
        statement = lock_statement(statement, Status.CONSULTATION)
        findings = [
            *check_given("the respondent", respondent),
            *check_date("a date of receipt", received_date, FIRST_DAY, settlement_day(now)),
        ]
        if not text.strip() and attachment is None:
            findings.append(Finding.error("detail_missing", "Give its text, a document or both."))
        refuse_errors(findings)
        return statement.representations.create(
            respondent=respondent,
            received_date=received_date,
            text=text,
            document=store_attachment(attachment, by, now),
            recorded_at=now,
            recorded_by=by,
        )


def withdraw_representation(
    representation: Representation, *, withdrawal_date: date, by: User, clock: Clock
) -> Withdrawal:
    """Record that a representation was withdrawn. It stays on record."""
    with ledger(clock) as now:
        lock_statement(representation.statement, Status.CONSULTATION, Status.DETERMINED)
        if Withdrawal.objects.filter(representation=representation).exists():
            raise Conflict.because("already_withdrawn", "It has already been withdrawn.")
        limits = representation.received_date, settlement_day(now)
        refuse_errors(list(check_date("a date of withdrawal", withdrawal_date, *limits)))
        return Withdrawal.objects.create(
            representation=representation,
            withdrawal_date=withdrawal_date,
            recorded_at=now,
            recorded_by=by,
        )


def representations_for_authority(statement: Statement) -> bytes:
    """Return a zip of the representations not withdrawn, with their documents (T1.5.5(c))."""
    standing = statement.representations.filter(withdrawal=None).select_related("document")
    lines = [str(statement), f"Representations made and not withdrawn: {len(standing)}"]
    buffer = BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        for number, item in enumerate(standing, 1):
            lines += ["", f"{number}. {item.respondent}, received {item.received_date}", item.text]
            if item.document:
                name = get_valid_filename(f"{number}-{item.document.name}")
                archive.writestr(name, bytes(item.document.content))
                lines.append(f"Document: {name}")
        archive.writestr("representations.txt", "\n".join(lines) + "\n")
    return buffer.getvalue()
