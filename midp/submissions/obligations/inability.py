"""Give, withdraw and close a provider's notice that it cannot submit on time (T1.5A.4(a))."""

from collections.abc import Collection, Iterator
from datetime import date, datetime

from django.urls import reverse

from midp.access.models import User
from midp.audit import trail
from midp.audit.models import Event
from midp.common.dates import local_text
from midp.common.findings import Conflict, Finding, Refused, refuse_errors
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import BSCCO_AND_AGENTS, notify
from midp.statements.governing import Terms
from midp.submissions.intake import admission
from midp.submissions.intake.changes import DayChange
from midp.submissions.models import (
    Channel,
    DayReport,
    Feed,
    InabilityClosure,
    InabilityNotice,
    InabilityWithdrawal,
    Submission,
)
from midp.submissions.standing import standing_in
from settlement import calendar

MAX_DAYS = 92


def give_notice(
    *,
    cause: str,
    expected_at: datetime,
    settlement_date: date,
    first_period: int | None = None,
    last_date: date | None = None,
    last_period: int | None = None,
    feeds: Collection[str] = tuple(Feed),
    sent_by: User,
    channel: Channel,
    clock: Clock,
) -> InabilityNotice:
    """Record an inability notice and notify BSCCo, the BMRA and the SAA, or raise Refused.

    The span defaults to whole days.
    """
    last_date = last_date or settlement_date
    with ledger(clock) as now:
        notice = InabilityNotice(
            provider_id=sent_by.organisation_id,
            cause=cause,
            expected_at=expected_at,
            feeds=[feed for feed in Feed.values if feed in feeds],
            settlement_date=settlement_date,
            first_period=1 if first_period is None else first_period,
            last_date=last_date,
            last_period=calendar.period_count(last_date) if last_period is None else last_period,
            channel=channel,
            sent_by=sent_by,
            received_at=now,
        )
        _check(notice, now)
        notice.save()
        trail.record(
            Event.SUBMISSION,
            f"{notice}.",
            now=now,
            by=sent_by,
            provider=notice.provider_id,
            about=notice,
        )
        message = (
            f"{notice.provider_id} cannot submit on time for {notice.affected} (T1.5A.4(a)). It "
            f"expects to by {local_text(expected_at)}.\nCause: {cause}"
        )
        _notify_bscco_and_agents(NoticeKind.INABILITY, notice, message, now)
        return notice


def withdraw(notice: InabilityNotice, reason: str, *, by: User, clock: Clock) -> None:
    """Withdraw an inability notice, and notify BSCCo, the BMRA and the SAA.

    Raises Conflict if it is closed or withdrawn already.
    """
    with ledger(clock) as now:
        if not InabilityNotice.objects.filter(InabilityNotice.OPEN, pk=notice.pk).exists():
            raise Conflict.because("notice_not_open", f"{notice} is closed or withdrawn already.")
        withdrawal = InabilityWithdrawal.objects.create(
            notice=notice, reason=reason.strip(), recorded_by=by, recorded_at=now
        )
        message = f"{notice}, for {notice.affected}, is withdrawn. {withdrawal.reason}".strip()
        trail.record(
            Event.SUBMISSION, message, now=now, by=by, provider=notice.provider_id, about=withdrawal
        )
        _notify_bscco_and_agents(NoticeKind.INABILITY_WITHDRAWN, notice, message, now)


def close_answered(submission: Submission, news: list[DayChange]) -> None:
    """Close each inability notice whose data this submission completes.

    `news` is the days that were stored, in order. The caller holds the ledger.
    """
    for notice in InabilityNotice.objects.filter(
        InabilityNotice.OPEN,
        provider=submission.provider_id,
        settlement_date__lte=news[-1].settlement_date,
        last_date__gte=news[0].settlement_date,
    ):
        if submission.feed in notice.feeds and _has_arrived(notice):
            InabilityClosure.objects.create(notice=notice, submission=submission)
            message = (
                f"{notice.provider_id}'s data for {notice.affected} has all arrived, on "
                f"{local_text(submission.received_at)}. Inability notice {notice.pk} is closed."
            )
            _notify_bscco_and_agents(
                NoticeKind.INABILITY_CLOSED, notice, message, submission.received_at
            )


def _check(notice: InabilityNotice, now: datetime) -> None:
    """Raise Refused if the notice is faulty, or its data may not be sent or has already come."""
    refuse_errors(list(_faults(notice)))
    days, feeds = _days(notice), map(Feed, notice.feeds)
    refuse_errors(admission.entitlement_errors(notice.provider_id, days, feeds, Terms.load(), now))
    if _has_arrived(notice):
        raise Refused.because(
            "already_received",
            f"The data for {notice.affected} has already arrived. Check the dates, or to "
            "change a value, submit it again with a reason.",
            clause="T1.5A.6",
        )


def _faults(notice: InabilityNotice) -> Iterator[Finding]:
    """Yield the errors in a notice's own fields."""
    first = notice.settlement_date, notice.first_period
    last = notice.last_date, notice.last_period
    if not notice.cause.strip():
        yield Finding.error("cause_required", "Say what the cause is.", column="cause")
    if not notice.feeds:
        yield Finding.error("feed_required", "Name at least one feed.", column="feeds")
    if notice.expected_at <= notice.received_at:
        message = "The time at which you expect to submit must be in the future."
        yield Finding.error("expected_in_past", message, column="expected_at")
    for column, (day, period) in {"first_period": first, "last_period": last}.items():
        if period not in calendar.periods(day):
            message = f"{day} has periods 1 to {calendar.period_count(day)}, not {period}."
            yield Finding.error("bad_period", message, column=column, settlement_date=day)
    if last < first:
        yield Finding.error("bad_span", "The last period affected must not come before the first.")
    elif (notice.last_date - notice.settlement_date).days >= MAX_DAYS:
        message = f"A notice covers at most {MAX_DAYS} days. Check the dates, or give several."
        yield Finding.error("bad_span", message, column="last_date")


def _days(notice: InabilityNotice) -> list[date]:
    return calendar.days(notice.settlement_date, notice.last_date)


def _has_arrived(notice: InabilityNotice) -> bool:
    """Return whether the provider itself has sent every period that the notice names."""
    for feed in notice.feeds:
        reports = DayReport.between(notice.settlement_date, notice.last_date, feed)
        standing = standing_in(reports.filter(provider=notice.provider_id))
        for day in _days(notice):
            if set(notice.periods_on(day)) - standing[notice.provider_id, day].own:
                return False
    return True


def _notify_bscco_and_agents(
    kind: NoticeKind, notice: InabilityNotice, message: str, now: datetime
) -> None:
    notify(
        kind,
        BSCCO_AND_AGENTS,
        message,
        key=str(notice.pk),
        now=now,
        provider=notice.provider_id,
        settlement_date=notice.settlement_date,
        feed=notice.feeds[0] if len(notice.feeds) == 1 else "",
        link=reverse("inability-notice", args=[notice.pk]),
    )
