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

REVIEW_NOTICE = timedelta(days=60)
EXPIRY_NOTICE = timedelta(days=90)


class Due(NamedTuple):
    """`cause` stays the same from day to day for as long as the matter does."""

    kind: NoticeKind
    cause: str
    due_date: date
    message: str
    link: str
    provider: str | None = None


def falling_due(today: date) -> list[Due]:
    terms = Terms.load()
    return [
        *reviews_due(today),
        *contracts_missing(terms, today),
        *contracts_expiring(terms, today),
    ]


def reviews_due(today: date) -> list[Due]:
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
    """Providers with no contract today, or on the day that a coming version takes effect."""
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
    """Contracts that end soon, by term or by termination, with none to follow the next day."""
    return [
        Due(
            NoticeKind.CONTRACT_EXPIRING,
            f"{contract.pk}:{end}",
            end,
            f"Contract {contract} ends on {end}, and no contract covers the day after.",
            reverse("admin:statements_contract_change", args=[contract.pk]),
            contract.provider_id,
        )
        for contract in Contract.objects.all()
        if (end := contract.final_date)
        and max(today, contract.first_date) <= end <= today + EXPIRY_NOTICE
        and not terms.has_contract(contract.provider_id, end + DAY)
    ]


def send_reminders(clock: Clock) -> None:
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
