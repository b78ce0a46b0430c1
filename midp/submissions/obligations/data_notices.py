"""Write the notices about a provider's data: due, received, late, changed or zeroed.

The caller holds the ledger.
"""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal

from django.conf import settings
from django.urls import reverse

from midp.access.models import Role
from midp.common.dates import local_text, name_days
from midp.common.findings import name_periods
from midp.notices.kinds import NoticeKind
from midp.notices.models import Notice
from midp.notices.outbox import BSCCO_AND_AGENTS, notify, send_mail_to
from midp.statements.governing import Terms
from midp.submissions.effective import DEADLINE_CLAUSES, LATE_EFFECTS, NO_EFFECT, deadline
from midp.submissions.intake.changes import DayChange
from midp.submissions.models import Feed, Submission, Zeroing
from settlement.decimals import price_text, volume_text
from settlement.market_index import EffectiveValue, MarketIndex, effective_value

MOST_NOTICES = 31  # Of one kind, for one report. Past that, one notice names all its days.

# The agent that uses each feed.
_AGENTS = {Feed.DAILY: Role.SAA, Feed.PERIOD: Role.BMRA}


def notify_of_submission(submission: Submission, news: list[DayChange], terms: Terms) -> None:
    """Mail a daily report's receipt, and notify of each day that came late or was changed.

    `news` is the days that were stored.
    """
    if submission.feed == Feed.DAILY:
        _mail_receipt(submission, news)
    late = [change for change in news if change.late and change.first_sent]
    altered = [change for change in news if change.needs_reason]
    if len(late) > MOST_NOTICES:
        what = f"arrived late on {local_text(submission.judged_at)}. {LATE_EFFECTS[Feed.DAILY]}"
        _notify_of_many_days(
            NoticeKind.LATE_SUBMISSION,
            [submission.provider_id, *BSCCO_AND_AGENTS],
            submission,
            late,
            what,
        )
        late = []
    if len(altered) > MOST_NOTICES:
        what = f"were changed (T1.5A.6(a)).\nReason: {submission.reason}"
        _notify_of_many_days(
            NoticeKind.RESUBMISSION, [Role.BSCCO, Role.SAA], submission, altered, what
        )
        altered = []
    for change in late:
        _notify_of_late_day(submission, change, terms)
    for change in altered:
        _notify_of_resubmission(submission, change, terms)


def _notify_of_many_days(
    kind: NoticeKind, to: list[str], submission: Submission, changes: list[DayChange], what: str
) -> None:
    """Write one notice that names all these days. `what` completes its sentence."""
    days = name_days(change.settlement_date for change in changes)
    notify(
        kind,
        to,
        f"{submission.provider_id}'s daily reports for {days} {what}",
        key=f"submission:{submission.pk}",
        now=submission.received_at,
        provider=submission.provider_id,
        settlement_date=changes[0].settlement_date,
        feed=submission.feed,
    )


def notify_of_zeroings(
    zeroings: list[Zeroing],
    replaced: Collection[Zeroing] = (),
    now: datetime | None = None,
    retraction_id: int | None = None,
) -> None:
    """Notify that values are below their threshold, and so count as zero.

    The zeroings are all of one provider, feed and day. `replaced` are those that have been
    corrected since. `retraction_id` is that of a retraction which these make untrue, if there is
    one.
    """
    first = zeroings[0]
    lines = [
        f"{first.provider_id}'s {Feed(first.feed).label.lower()} for {first.settlement_date} is "
        "below the Individual Liquidity Threshold in "
        f"{name_periods(z.settlement_period for z in zeroings)}, so price and volume count as "
        f"zero ({first.clause}). Further zeroings on this day are recorded without another notice.",
        *(
            f"Period {z.settlement_period}: {volume_text(z.volume)} MWh against a threshold of "
            f"{volume_text(z.threshold)} MWh."
            for z in zeroings
        ),
    ]
    if replaced:
        periods = name_periods(each.settlement_period for each in replaced)
        lines.append(f"A later value has since replaced this in {periods}.")
    message = "\n".join(lines)
    notify_once_a_day(
        NoticeKind.BELOW_THRESHOLD,
        first.provider_id,
        first.feed,
        first.settlement_date,
        message,
        now or first.recorded_at,
        news=f"despite {retraction_id}" if retraction_id else "",
    )


def notify_of_retracted_zeroings(zeroings: list[Zeroing], now: datetime) -> None:
    """Notify that zeroed values count after all, because their threshold has changed.

    The zeroings are all of one provider, feed and day, and their retractions are saved already.
    """
    first, periods = zeroings[0], name_periods(z.settlement_period for z in zeroings)
    notify(
        NoticeKind.ZEROING_RETRACTED,
        [first.provider_id, *BSCCO_AND_AGENTS],
        f"{first.provider_id}'s {Feed(first.feed).label.lower()} for {first.settlement_date} is no "
        f"longer below the Individual Liquidity Threshold in {periods}, as the threshold has "
        "changed. It counts as submitted.",
        key=f"retraction:{first.retraction.pk}",
        now=now,
        provider=first.provider_id,
        settlement_date=first.settlement_date,
        feed=first.feed,
    )


def notify_report_due(
    provider: str, day: date, periods: Collection[int], due_at: datetime, now: datetime
) -> None:
    """Remind a provider, once for each day, that these periods of its daily report are awaited."""
    notify(
        NoticeKind.DAILY_REPORT_DUE,
        [provider],
        f"{provider}'s daily report for {day} is still awaited for {name_periods(periods)}. It "
        f"is late from {local_text(due_at)} (T1.5A.2(b)). If you cannot send it by then, give an "
        "inability notice (T1.5A.4(a)).",
        key=f"{provider}:{day}",
        now=now,
        provider=provider,
        settlement_date=day,
        feed=Feed.DAILY,
        link=reverse("upload"),
    )


def _mail_receipt(submission: Submission, news: list[DayChange]) -> None:
    lines = [
        f"Your daily report was received{' late' if submission.late else ''}.",
        "",
        f"Receipt number: {submission.pk}",
        f"Received: {local_text(submission.received_at)}",
        f"Settlement Days: {name_days(change.settlement_date for change in news)}",
        f"File: {submission.file_name}",
        f"SHA-256: {submission.file_id}",
        f"Warnings: {len(submission.findings)}",
        "",
        settings.BASE_URL + reverse("receipt", args=[submission.pk]),
    ]
    send_mail_to(
        submission.sent_by.email if submission.sent_by else "",
        f"Receipt {submission.pk} for {submission.provider_id}'s daily report",
        "\n".join(lines),
        key=f"receipt:{submission.pk}",
        now=submission.received_at,
    )


def _notify_of_late_day(submission: Submission, change: DayChange, terms: Terms) -> None:
    provider, feed, day = submission.provider_id, Feed(submission.feed), change.settlement_date
    periods = change.first_sent
    message = (
        f"{provider}'s {feed.label.lower()} for {name_periods(periods)} of {day} arrived on "
        f"{local_text(submission.judged_at)}. It was late from "
        f"{local_text(deadline(feed, day, periods[0], terms))} ({DEADLINE_CLAUSES[feed]})."
    )
    message += f" {LATE_EFFECTS[feed] if provider in terms.nominated_on(day) else NO_EFFECT}"
    notify_once_a_day(
        NoticeKind.LATE_SUBMISSION, provider, feed, day, message, submission.received_at
    )


def _notify_of_resubmission(submission: Submission, change: DayChange, terms: Terms) -> None:
    provider, feed, day = submission.provider_id, Feed(submission.feed), change.settlement_date
    thresholds = terms.thresholds(provider, day)
    lines = [
        f"{provider} has changed {name_periods(change.altered)} of {day} in its "
        f"{feed.label.lower()} (T1.5A.6(a)).",
        f"Reason: {submission.reason}",
    ]
    for period in change.altered:
        old, new = change.before.values[period], change.values[period]
        lines.append(f"Period {period}: {_describe_change(old, new, thresholds.get(period))}")
    notify(
        NoticeKind.RESUBMISSION,
        [Role.BSCCO, _AGENTS[feed]],
        "\n".join(lines),
        key=f"{submission.pk}:{day}",
        now=submission.received_at,
        provider=provider,
        settlement_date=day,
        feed=feed,
        # The BMRA may not read receipts.
        link=reverse("receipt", args=[submission.pk]) if feed is Feed.DAILY else "",
    )


def _describe_change(old: MarketIndex, new: MarketIndex, threshold: Decimal | None) -> str:
    """Return a period's old and new values in words, with what each counts for."""
    if threshold is None:
        return f"was {_amounts(old)}, now {_amounts(new)}. Neither counts, as it is not nominated."
    before, after = effective_value(old, threshold), effective_value(new, threshold)
    return (
        f"was {_amounts(old)}, now {_amounts(new)}. It counted as {_amounts(before)} "
        f"({before.status}), and now counts as {_amounts(after)} ({after.status})."
    )


def _amounts(value: MarketIndex | EffectiveValue) -> str:
    return f"{price_text(value.price)} £/MWh for {volume_text(value.volume)} MWh"


def notify_once_a_day(
    kind: NoticeKind,
    provider: str,
    feed: str,
    day: date,
    message: str,
    now: datetime,
    *,
    news: str = "",
) -> None:
    """Notify the provider, BSCCo and the agents, once for each kind, provider, feed and day.

    The key leaves out the period, so that a bad day does not bring a notice for each.

    Each retraction lets the day have one more notice, or the latest could be untrue. So does each
    different value of `news`, which names a change that has made an earlier notice untrue.
    """
    if kind is NoticeKind.BELOW_THRESHOLD:
        retraction = NoticeKind.ZEROING_RETRACTED
    else:
        retraction = NoticeKind.MISS_RETRACTED
    retractions = Notice.objects.filter(
        kind=retraction, recipient=provider, settlement_date=day, feed=feed
    ).count()
    notify(
        kind,
        [provider, *BSCCO_AND_AGENTS],
        message,
        key=":".join(str(part) for part in (provider, day, feed, retractions, news) if part),
        feed=feed,
        now=now,
        provider=provider,
        settlement_date=day,
    )
