"""Amending, renewing and terminating a contract (T1.5A.7)."""

from datetime import date, datetime
from typing import Any

from midp.access.models import User
from midp.common.findings import Conflict, Refused, check_date, check_given, refuse_errors
from midp.common.ledger import Clock, ledger
from midp.statements.documents import Attachment, store_attachment
from midp.statements.models import Amendment, Contract, ServiceLevel
from settlement.calendar import DAY, LAST_DAY


def amend_contract(
    contract: Contract,
    *,
    reference: str,
    effective_date: date,
    summary: str,
    attachment: Attachment | None = None,
    by: User,
    clock: Clock,
) -> Amendment:
    """Record an amendment and its document. The contract's own terms are edited separately."""
    with ledger(clock) as now:
        contract = _lock(contract)
        term = contract.first_date, contract.final_date or LAST_DAY
        refuse_errors(
            [
                *check_given("the amendment's reference", reference),
                *check_given("a summary", summary),
                *check_date("an effective date", effective_date, *term),
            ]
        )
        if contract.amendments.filter(reference=reference).exists():
            raise Refused.because("reference_used", f"{reference} is already recorded.")
        return contract.amendments.create(
            reference=reference,
            effective_date=effective_date,
            summary=summary,
            document=store_attachment(attachment, by, now),
            recorded_at=now,
            recorded_by=by,
        )


def renew_contract(
    contract: Contract,
    *,
    reference: str,
    last_date: date | None,
    attachment: Attachment | None = None,
    by: User,
    clock: Clock,
) -> Contract:
    """Create a contract from the day after this one's term, on the terms that it ends with."""
    with ledger(clock) as now:
        contract = _lock_renewable(contract)
        if contract.last_date is None:
            raise Conflict.because("no_end", f"{contract} has no end, so it needs no renewal.")
        first_date = contract.last_date + DAY
        refuse_errors(
            [
                *check_given("the renewal's reference", reference),
                *check_date("a last date", last_date or LAST_DAY, first_date, LAST_DAY),
            ]
        )
        if contract.provider.contracts.filter(reference=reference).exists():
            raise Refused.because("reference_used", f"{reference} is already recorded.")
        renewal = Contract(
            provider=contract.provider,
            reference=reference,
            first_date=first_date,
            last_date=last_date,
            renews=contract,
            document=store_attachment(attachment, by, now),
            audit_scope=contract.audit_scope,
            provider_is_party=contract.provider_is_party,
        )
        reason = "Renewal"
        _save_with_history(renewal, reason, by, now)
        for contact in contract.contacts.all():
            contact.pk, contact.contract = None, renewal
            _save_with_history(contact, reason, by, now)
        for feed in ServiceLevel.Feed:
            if level := contract.service_level(feed, contract.last_date):
                level.pk, level.contract, level.first_date = None, renewal, first_date
                _save_with_history(level, reason, by, now)
    return renewal


def terminate_contract(
    contract: Contract, *, termination_date: date, reason: str, by: User, clock: Clock
) -> Contract:
    """End a contract early. `termination_date` is the first day that it no longer covers."""
    with ledger(clock) as now:
        contract = _lock(contract)
        _refuse_if_terminated(contract)
        term = contract.first_date, contract.last_date or LAST_DAY
        refuse_errors(
            [
                *check_given("the reason", reason),
                *check_date("a termination date", termination_date, *term),
            ]
        )
        contract.termination_date, contract.termination_reason = termination_date, reason
        _save_with_history(contract, "Termination", by, now)
    return contract


def _lock(contract: Contract) -> Contract:
    """Read the contract again, locked until the transaction ends."""
    return Contract.objects.select_for_update().get(pk=contract.pk)


def _lock_renewable(contract: Contract) -> Contract:
    """Lock the contract. Raises Conflict if it has been terminated or renewed."""
    contract = _lock(contract)
    _refuse_if_terminated(contract)
    if Contract.objects.filter(renews=contract).exists():
        raise Conflict.because("already_renewed", f"{contract} has already been renewed.")
    return contract


def _refuse_if_terminated(contract: Contract) -> None:
    if contract.termination_date:
        raise Conflict.because("already_terminated", f"{contract} has been terminated.")


def _save_with_history(record: Any, reason: str, by: User, now: datetime) -> None:
    """Save a record, telling django-simple-history who changed it, when and why."""
    record._history_user, record._history_date, record._change_reason = by, now, reason
    record.save()
