"""Checks on a report that need the record: who may send what, when, and with what reason."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime

from midp.common.dates import local_text, name_days
from midp.common.findings import Finding, name_periods
from midp.statements.governing import Terms
from midp.submissions.effective import DEADLINE_CLAUSES, LATE_EFFECTS, NO_EFFECT
from midp.submissions.intake.changes import DayChange
from midp.submissions.models import Feed
from midp.submissions.obligations.owing import obligations
from settlement import calendar


def entitlement_errors(
    provider: str, days: list[date], feeds: Iterable[Feed], terms: Terms, now: datetime
) -> list[Finding]:
    """Return errors for the days on which a provider may not send data for these feeds.

    It needs a nomination and a contract, unless it owes the data or had both at `now`.
    """
    refused = _days_to_refuse(provider, days, feeds, terms, now)
    return list(nomination_and_contract_errors(provider, refused, terms))


def nomination_and_contract_errors(
    provider: str, days: list[date], terms: Terms
) -> Iterator[Finding]:
    """Yield one error for the days without a nomination, and one for those without a contract."""
    if not_nominated := [day for day in days if provider not in terms.nominated_on(day)]:
        yield Finding.error(
            "not_nominated",
            f"{provider} is not nominated in the Market Index Definition Statement for "
            f"{name_days(not_nominated)}. Check the dates, or ask BSCCo.",
            clause="T1.5A.10",
            provider=provider,
            settlement_date=not_nominated[0],
        )
    if uncovered := [day for day in days if not terms.has_contract(provider, day)]:
        yield Finding.error(
            "no_contract",
            f"{provider} has no Market Index Data Provider Contract for {name_days(uncovered)}. "
            "Check the dates, or ask BSCCo.",
            clause="T1.5A.7",
            provider=provider,
            settlement_date=uncovered[0],
        )


def _days_to_refuse(
    provider: str, days: list[date], feeds: Iterable[Feed], terms: Terms, now: datetime
) -> list[date]:
    """Return the days for which a provider lacks a nomination or a contract, with two exceptions.

    Whatever is owed can be sent. So can what the provider was entitled to send at `now`, when it
    arrived.
    """
    not_entitled = [
        day
        for day in days
        if provider not in terms.nominated_on(day) or not terms.has_contract(provider, day)
    ]
    owed = {
        each.settlement_date
        for feed in feeds
        for each in obligations(not_entitled, feed, terms=terms, now=now, provider=provider)
        if any(duty.owed for duty in each.duties)
    }
    return [
        day
        for day in not_entitled
        if day not in owed and provider not in terms.bound_as_at(day, now)
    ]


def gate_closure_errors(provider: str, change: DayChange, now: datetime) -> Iterator[Finding]:
    """Yield an error if the day has values for periods whose Gate Closure has not come."""
    day = change.settlement_date
    if day < calendar.settlement_day(now):
        return
    if early := [period for period in change.values if now < calendar.gate_closure(day, period)]:
        yield Finding.error(
            "before_gate_closure",
            f"Gate Closure has not come for {name_periods(early)} of {day}. Check the date, or "
            f"send this again from {local_text(calendar.gate_closure(day, max(early)))}.",
            provider=provider,
            settlement_date=day,
            settlement_period=min(early),
        )


def overtaken_warnings(provider: str, change: DayChange) -> Iterator[Finding]:
    """Yield a warning if other values arrived later but were stored first, and so still stand."""
    if periods := [p for p in change.overtaken if change.values[p] != change.before.values[p]]:
        yield Finding.warning(
            "overtaken",
            f"Other values for {name_periods(periods)} of {change.settlement_date} arrived after "
            "these, and were stored first. These are kept, but the later ones stand.",
            provider=provider,
            settlement_date=change.settlement_date,
        )


def missing_reason_errors(provider: str, change: DayChange, reason: str) -> Iterator[Finding]:
    """Yield an error if the change needs a reason (T1.5A.6) and none is given."""
    if change.needs_reason and not reason:
        yield Finding.error(
            "reason_required",
            f"This changes {name_periods(change.altered)} of {change.settlement_date}, which the "
            "portal already holds. Give a reason for the change.",
            clause="T1.5A.6",
            provider=provider,
            settlement_date=change.settlement_date,
            settlement_period=change.altered[0],
        )


def lateness_warnings(
    provider: str, changes: list[DayChange], clause: str, terms: Terms | None = None
) -> Iterator[Finding]:
    """Yield one warning that names the days marked late, and says what their data counts for.

    `clause` is the deadline's, and identifies the feed. Without `terms`, the provider is taken to
    be nominated.
    """
    feed = next(feed for feed, each in DEADLINE_CLAUSES.items() if each == clause)
    if late := [change.settlement_date for change in changes if change.late]:
        counts = terms is None or any(provider in terms.nominated_on(day) for day in late)
        yield Finding.warning(
            "late",
            f"The deadline has passed for {name_days(late)}. The data is accepted and marked "
            f"late. {LATE_EFFECTS[feed] if counts else NO_EFFECT}",
            clause=clause,
            provider=provider,
            settlement_date=late[0],
        )
