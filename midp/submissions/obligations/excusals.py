"""Excuse a provider's misses. They stay on record, and no longer count against it."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from django.urls import reverse

from midp.access.models import Provider, Role, User
from midp.audit import trail
from midp.audit.models import Event
from midp.common.dates import check_range
from midp.common.findings import Conflict, Refused, check_given, refuse_errors
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import NoticeKind
from midp.notices.models import Notice
from midp.notices.outbox import notify
from midp.statements.governing import Terms
from midp.submissions.models import Excusal, ExcusalWithdrawal, Feed, Miss
from midp.submissions.obligations.miss_notices import EXCUSED, MISS_NOTICE_KINDS
from midp.submissions.obligations.owing import FAILURES, Duty, Obligation, Verdict, obligations

MAX_DAYS = 366


class JudgedMiss(NamedTuple):
    """A recorded miss, and whether it still counts against the provider."""

    miss: Miss
    received_at: datetime | None  # When the provider first sent the period, if it has.
    excused_by: str | None  # in_time, not_owed, import, holiday or bscco. None if it counts.
    excusal: Excusal | None


def excuse(
    *,
    provider: str,
    first_date: date,
    last_date: date,
    reason: str,
    feed: str = "",
    by: User,
    clock: Clock,
) -> Excusal:
    """Record that BSCCo excuses a provider's misses on these days, and notify of it.

    A blank `feed` means both. Raises Refused for a bad range, a blank reason or an unknown
    provider.
    """
    check_range(first_date, last_date, longest=MAX_DAYS, column="last_date")
    refuse_errors(list(check_given("the reason", reason)))
    if not Provider.objects.filter(id=provider).exists():
        raise Refused.because("provider_unknown", "There is no such provider.", column="provider")
    with ledger(clock) as now:
        excusal = Excusal.objects.create(
            provider_id=provider,
            feed=feed,
            first_date=first_date,
            last_date=last_date,
            reason=reason.strip(),
            recorded_by=by,
            recorded_at=now,
        )
        _audit_and_notify(excusal, excusal, f"BSCCo has excused {_describe_scope(excusal)}")
    return excusal


def withdraw(excusal: Excusal, reason: str, *, by: User, clock: Clock) -> ExcusalWithdrawal:
    """Withdraw an excusal, so that it excuses no miss, and notify of that.

    Raises Refused for a blank reason, and Conflict if it has been withdrawn already.
    """
    refuse_errors(list(check_given("the reason", reason)))
    with ledger(clock) as now:
        if ExcusalWithdrawal.objects.filter(excusal=excusal).exists():
            raise Conflict.because("already_withdrawn", "It has already been withdrawn.")
        withdrawal = ExcusalWithdrawal.objects.create(
            excusal=excusal, reason=reason.strip(), recorded_by=by, recorded_at=now
        )
        _audit_and_notify(
            excusal, withdrawal, f"BSCCo no longer excuses {_describe_scope(excusal)}"
        )
        _notify_agents_of_withdrawal(withdrawal)
    return withdrawal


def judge_misses(misses: Iterable[Miss], *, terms: Terms, now: datetime) -> list[JudgedMiss]:
    """Return each recorded miss with the reason, if there is one, why it no longer counts."""
    misses = list(misses)
    owed = {
        (each.provider, each.feed.value, each.settlement_date): each
        for feed in Feed
        for each in obligations(
            sorted({miss.settlement_date for miss in misses if miss.feed == feed}),
            feed,
            terms=terms,
            now=now,
        )
    }
    found = []
    for miss in misses:
        obligation = owed[miss.provider_id, miss.feed, miss.settlement_date]
        duty = obligation.duties[miss.settlement_period - 1]
        by = _excused_by(miss, duty, obligation)
        found.append(JudgedMiss(miss, duty.received_at, by, obligation.excusal))
    return found


def _excused_by(miss: Miss, duty: Duty, obligation: Obligation) -> str | None:
    """Return the code of the first reason why a miss does not count, or None if it does."""
    if duty.received_at and duty.received_at < miss.deadline_at:
        return "in_time"  # It had arrived, and was still being stored when the sweep looked.
    if not duty.owed:
        return "not_owed"
    if duty.verdict is Verdict.IMPORTED and duty.deadline_at == miss.deadline_at:
        return "import"
    if duty.verdict not in FAILURES:
        return "holiday"
    return "bscco" if obligation.excusal else None


def _describe_scope(excusal: Excusal) -> str:
    feeds = f"of its {Feed(excusal.feed).label.lower()}" if excusal.feed else "on both feeds"
    return (
        f"{excusal.provider_id}'s misses {feeds} from {excusal.first_date} to {excusal.last_date}"
    )


def _audit_and_notify(excusal: Excusal, record: Excusal | ExcusalWithdrawal, what: str) -> None:
    """Add an excusal or its withdrawal to the audit trail, and write its notice."""
    message = f"{what}. Reason: {record.reason}"
    now, provider = record.recorded_at, excusal.provider_id
    trail.record(
        Event.DEADLINE, message, now=now, by=record.recorded_by, provider=provider, about=record
    )
    notify(
        NoticeKind.EXCUSAL,
        [provider, Role.BSCCO, Role.AUDITOR],
        message,
        key=str(record),
        now=now,
        provider=provider,
        settlement_date=excusal.first_date,
        feed=excusal.feed,
        link=reverse("excusals"),
    )


def _notify_agents_of_withdrawal(withdrawal: ExcusalWithdrawal) -> None:
    """Notify the SAA and the BMRA of a withdrawal, if a notice of a miss said it was excused.

    That is the only way they learn of an excusal. They are not given the reason.
    """
    excusal = withdrawal.excusal
    said_excused = Notice.objects.filter(
        kind__in=MISS_NOTICE_KINDS.values(),
        provider=excusal.provider_id,
        feed__in=[excusal.feed] if excusal.feed else Feed.values,
        settlement_date__range=(excusal.first_date, excusal.last_date),
        message__contains=EXCUSED,
    )
    if said_excused.exists():
        notify(
            NoticeKind.EXCUSAL,
            [Role.SAA, Role.BMRA],
            f"BSCCo has withdrawn its excusal of {_describe_scope(excusal)}.",
            key=str(withdrawal),
            now=withdrawal.recorded_at,
            provider=excusal.provider_id,
            settlement_date=excusal.first_date,
            feed=excusal.feed,
        )
