"""Logging and closing corrective actions, the Authority's requests and queries."""

from datetime import datetime

from django.urls import reverse

from midp.access.models import Role, User
from midp.audit import trail
from midp.audit.models import Event
from midp.common.findings import Conflict
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import PARTIES, notify, send_mail_to
from midp.oversight.models import AuthorityRequest, Case, CorrectiveAction, Query


def log(case: Case, *, by: User, clock: Clock) -> Case:
    """Save a new case, add it to the audit trail and notify those concerned.

    The caller must already have validated it.
    """
    with ledger(clock) as now:
        case.logged_by, case.logged_at = by, now
        case.save()
        trail.record(Event.OVERSIGHT, f"{case} was logged.", now=now, by=by, about=case)
        if isinstance(case, CorrectiveAction):
            _notify_owner(case, now)
        elif isinstance(case, AuthorityRequest):
            _notify_parties(case, now)
        elif isinstance(case, Query):
            _notify_provider_or_saa(case, now)
    return case


def close(case: Case, outcome: str, *, by: User, clock: Clock) -> None:
    """Close a case with its outcome. Raises Conflict if it is closed already."""
    with ledger(clock) as now:
        trail.record_any_tampering(case, now)
        still_open = type(case).objects.filter(pk=case.pk, closed_at=None)
        if not still_open.update(closed_by=by, closed_at=now, outcome=outcome):
            raise Conflict.because("already_closed", f"{case} is closed already.")
        trail.record(Event.OVERSIGHT, f"{case} was closed.", now=now, by=by, about=case)
    case.refresh_from_db()


def _notify_owner(action: CorrectiveAction, now: datetime) -> None:
    notify(
        NoticeKind.CORRECTIVE_ACTION,
        [action.owner_id],
        f"BSCCo requires this corrective action by {action.due_date}, following audit finding "
        f"{action.reference} (H5.6.1):\n\n{action.description}",
        key=str(action.pk),
        now=now,
        link=reverse("corrective-actions"),
    )


def _notify_parties(request: AuthorityRequest, now: datetime) -> None:
    """Notify every Party of the Authority's request, or only the one that it names (C3.6.5)."""
    basis = "standing" if request.standing else "one-off"
    message = (
        f"On {request.received_date} BSCCo received a {basis} "
        f"request for information from the Authority, {request.reference} (C3.6.5):\n\n"
        f"{request.description}"
    )
    if not request.party:
        notify(NoticeKind.AUTHORITY_REQUEST, [PARTIES], message, key=str(request.pk), now=now)
        return
    subject, key = NoticeKind.AUTHORITY_REQUEST.label, f"authority-request:{request.pk}"
    for address in request.party_addresses():
        send_mail_to(address, str(subject), message, key=key, now=now)


def _notify_provider_or_saa(query: Query, now: datetime) -> None:
    dispute_status = (
        "It concerns whether the statement was followed, so it may be a Trading Dispute."
        if query.may_be_trading_dispute
        else "It concerns underlying data, so it is not a Trading Dispute (W1.3.2(c)(iv))."
    )
    notify(
        NoticeKind.QUERY,
        [query.provider_id or Role.SAA],
        f"{query} was raised by {query.raised_by}. {dispute_status}\n\n{query.description}",
        key=str(query.pk),
        now=now,
        provider=query.provider_id,
        settlement_date=query.settlement_date,
    )
