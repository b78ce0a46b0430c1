"""Reviews and contracts that need BSCCo's attention, for admin's warnings and for notices."""

from datetime import date, timedelta
from typing import NamedTuple

from django.urls import reverse

from midp.access.models import Role
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import notify
from midp.statements.governing import Terms
from midp.statements.lifecycle.checks import check_contracts
from midp.statements.models import Contract
from midp.statements.reviews import review_due_date
from settlement.calendar import DAY, settlement_day

# How long beforehand BSCCo is warned.
REVIEW_NOTICE = timedelta(days=60)
EXPIRY_NOTICE = timedelta(days=90)


class Due(NamedTuple):
    """A review or a contract that needs attention.

    `cause` identifies the matter and stays the same from day to day, so it is notified only once.
    """

    kind: NoticeKind
    cause: str
    due_date: date
    message: str
    link: str
    provider: str | None = None


def falling_due(today: date) -> list[Due]:
    """Return the review and the contracts that need attention today."""
    terms = Terms.load()
    return [
        *reviews_due(today),
        *contracts_missing(terms, today),
        *contracts_expiring(terms, today),
    ]


def reviews_due(today: date) -> list[Due]:
    """Return the Panel's next review if it is due soon or overdue, or else an empty list."""
    due_date = review_due_date()
    if due_date is None or today < due_date - REVIEW_NOTICE:
        return []
    state = "overdue" if today > due_date else "due"
    message = (
        f"The Panel's review of the Market Index Definition Statement is {state}: "
        f"the 12 months of T1.5.4(a) {'ended' if today > due_date else 'end'} on {due_date}."
    )
    link = reverse("admin:statements_review_add")
    return [Due(NoticeKind.REVIEW_DUE, f"{due_date}:{state}", due_date, message, link)]


def contracts_missing(terms: Terms, today: date) -> list[Due]:
    """Return the nominated providers with no contract today, or when a coming version starts."""
    contracts = list(Contract.objects.all())
    link = reverse("admin:statements_contract_add")
    found = []
    for day, statement in terms.statements_from(today):
        for finding in check_contracts(statement, day, terms):
            ends = (c.final_date for c in contracts if c.provider_id == finding.provider)
            lapsed = max((end for end in ends if end and end < day), default=None)
            cause = f"{statement.pk}:{finding.provider}:{lapsed}"
            found.append(
                Due(
                    NoticeKind.CONTRACT_MISSING, cause, day, finding.message, link, finding.provider
                )
            )
    return found


def contracts_expiring(terms: Terms, today: date) -> list[Due]:
    """Return the contracts that end soon, by term or termination, with none for the next day."""
    found = []
    for contract in Contract.objects.all():
        end, provider = contract.final_date, contract.provider_id
        if end is None:
            continue
        ends_soon = max(today, contract.first_date) <= end <= today + EXPIRY_NOTICE
        if ends_soon and not terms.has_contract(provider, end + DAY):
            cause = f"{contract.pk}:{end}"
            message = f"Contract {contract} ends on {end}, and no contract covers the day after."
            link = reverse("admin:statements_contract_change", args=[contract.pk])
            found.append(Due(NoticeKind.CONTRACT_EXPIRING, cause, end, message, link, provider))
    return found


def send_reminders(clock: Clock) -> None:
    """Notify BSCCo of each matter that is falling due, once for each cause."""
    with ledger(clock) as now:
        for due in falling_due(settlement_day(now)):
            notify(
                due.kind,
                [Role.BSCCO],
                due.message,
                key=due.cause,
                now=now,
                provider=due.provider,
                link=due.link,
            )
