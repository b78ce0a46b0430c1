"""Write the notices of missed deadlines, and retract those that prove untrue."""

from collections import defaultdict
from datetime import date, datetime

from django.db.models import Max, Min, Q

from midp.audit.models import Change, ChangeKind
from midp.common.dates import local_text
from midp.common.findings import name_periods
from midp.notices.kinds import NoticeKind
from midp.notices.models import Notice
from midp.notices.outbox import BSCCO_AND_AGENTS, notify
from midp.statements.governing import Terms
from midp.submissions.effective import DEADLINE_CLAUSES, NO_EFFECT
from midp.submissions.models import DayReport, Feed, Miss, Watch
from midp.submissions.obligations.data_notices import notify_once_a_day
from midp.submissions.obligations.owing import Duty, Obligation, obligations

BATCH = 31  # Days.
EXCUSED = "BSCCo has excused it."  # Stored notices are searched for these words, so keep them.
MISS_NOTICE_KINDS = {
    Feed.DAILY: NoticeKind.DAILY_REPORT_MISSING,
    Feed.PERIOD: NoticeKind.PERIOD_DATA_MISSING,
}


def notify_of_misses(owed: Obligation, missed: list[Duty], terms: Terms, now: datetime) -> None:
    """Notify that these periods missed their deadline, and say what now counts for them.

    The sweep may come long after the deadline, so the notice includes what has happened since.
    """
    sentences = [
        f"{_subject(owed, missed)} had not arrived when due ({DEADLINE_CLAUSES[owed.feed]}), from "
        f"{local_text(missed[0].deadline_at)}."
    ]
    arrivals = [duty.received_at for duty in missed if duty.received_at]
    if arrivals:
        sent = _name_data([duty for duty in missed if duty.received_at], missed)
        sentences.append(f"{sent} came late, on {local_text(max(arrivals))}.")
        sentences.append("What the provider last sent stands.")
    lacking = [duty for duty in missed if not duty.received_at]
    if imported := [duty for duty in lacking if duty.has_import]:
        sentences.append(f"{_name_data(imported, missed)} is taken from imported history.")
    if owed.provider not in terms.nominated_on(owed.settlement_date):
        sentences.append(NO_EFFECT)
    elif zero := [duty for duty in lacking if not duty.has_import]:
        where = "" if zero == missed else f" in {_periods(zero)}"
        sentences.append(
            f"Price and volume are deemed zero{where} until the data arrives (T4.4.4B(b))."
        )
    if owed.excusal:
        sentences.append(EXCUSED)
    if owed.feed is Feed.PERIOD:
        sentences.append("Further misses on this day are recorded without another notice.")
    day, message = owed.settlement_date, " ".join(sentences)
    moved_to = ""
    if was_deadline_moved(owed, terms):
        moved_to = f"due {terms.daily_report_deadline(day):%Y-%m-%d}"
    kind = MISS_NOTICE_KINDS[owed.feed]
    notify_once_a_day(kind, owed.provider, owed.feed, day, message, now, news=moved_to)


def was_deadline_moved(owed: Obligation, terms: Terms) -> bool:
    """Return whether a holiday has moved this daily report's deadline since it first passed."""
    if owed.feed is not Feed.DAILY:
        return False
    day = owed.settlement_date
    return terms.daily_report_deadline(day) != terms.first_daily_deadline(day)


def retract(watch: Watch, terms: Terms, now: datetime) -> bool:
    """Retract notices of misses and lateness that no longer hold, and return whether more wait.

    It looks at one batch of the days that the change feed has named. The caller holds the ledger
    and saves the Watch.
    """
    _add_changed_days(watch)
    if watch.recheck_first_date is None:
        return False
    waiting = Q(settlement_date__range=(watch.recheck_first_date, watch.recheck_last_date))
    days = sorted(_days_with_failures(waiting))
    batch, rest = days[:BATCH], days[BATCH:]
    if batch:
        for feed in Feed:
            _retract_cleared(Q(settlement_date__in=batch, feed=feed), feed, terms, now)
    if rest:
        watch.recheck_first_date = rest[0]
    else:
        watch.recheck_first_date = watch.recheck_last_date = None
    return bool(rest)


def _add_changed_days(watch: Watch) -> None:
    """Widen the watch's range of days to recheck, to cover the changes since the last sweep."""
    can_clear = Q(kind__in=[ChangeKind.MARKET_INDEX, ChangeKind.HOLIDAY])
    unseen = Change.objects.filter(id__gt=watch.examined_change).aggregate(
        latest=Max("id"),
        first=Min("first_date", filter=can_clear),
        last=Max("last_date", filter=can_clear),
    )
    watch.examined_change = unseen["latest"] or watch.examined_change
    if unseen["first"]:
        watch.recheck_first_date = min(unseen["first"], watch.recheck_first_date or date.max)
        watch.recheck_last_date = max(unseen["last"], watch.recheck_last_date or date.min)


def _days_with_failures(scope: Q) -> set[date]:
    """Return the earliest days with a miss or a late version.

    There are more than BATCH of them if another batch remains.
    """
    days: set[date] = set()
    for records in (Miss.objects.filter(scope), DayReport.objects.filter(scope, late=True)):
        dates = records.order_by("settlement_date").values_list("settlement_date", flat=True)
        days.update(dates.distinct()[: BATCH + 1])
    return days


def _retract_cleared(scope: Q, feed: Feed, terms: Terms, now: datetime) -> None:
    """Write a retraction for each day whose recorded misses or lateness no longer hold."""
    late: defaultdict[tuple[str, date], list[DayReport]] = defaultdict(list)
    versions = DayReport.objects.filter(scope, late=True).select_related("submission")
    for version in versions.prefetch_related("values"):
        late[version.provider_id, version.settlement_date].append(version)
    missed = Miss.objects.filter(scope).values_list("settlement_date", flat=True).distinct()
    days = sorted({*missed, *(day for _, day in late)})
    for owed in obligations(days, feed, terms=terms, now=now, with_senders=True):
        cleared = {d.settlement_period for d in owed.duties if d.miss_recorded and not d.is_miss}
        for version in late[owed.provider, owed.settlement_date]:
            periods = [value.settlement_period for value in version.values.all()]
            if not owed.is_late(periods, version.submission.judged_at):
                cleared.update(periods)
        if duties := [owed.duties[period - 1] for period in sorted(cleared)]:
            message = (
                f"{_subject(owed, duties)} was said to be late or missing. {_why_cleared(duties)}"
            )
            _notify_of_retraction(owed, message, now)


def _why_cleared(cleared: list[Duty]) -> str:
    """Return a sentence that says why these periods no longer count as late or missing."""
    deadline = local_text(cleared[0].deadline_at)
    if all(duty.received_at and duty.received_at < duty.deadline_at for duty in cleared):
        return f"It came on time, before {deadline}, and stands."
    if not all(duty.owed for duty in cleared):
        return "It was not owed."
    if all(duty.has_import or duty.received_at for duty in cleared):
        return "Imported history stands in for it, so it counts as no miss."
    return f"A holiday has moved its deadline, so it is late only from {deadline}."


def _subject(owed: Obligation, duties: list[Duty]) -> str:
    feed = owed.feed.label.lower()
    return f"{owed.provider}'s {feed} for {_periods(duties)} of {owed.settlement_date}"


def _name_data(some: list[Duty], missed: list[Duty]) -> str:
    """Return the subject of a sentence about some of the missed periods: "It", if they are all."""
    return "It" if some == missed else f"The data for {_periods(some)}"


def _periods(duties: list[Duty]) -> str:
    return name_periods(duty.settlement_period for duty in duties)


def _notify_of_retraction(owed: Obligation, message: str, now: datetime) -> None:
    """Write a retraction, unless the day's latest one says the same."""
    last = Notice.objects.filter(
        kind=NoticeKind.MISS_RETRACTED,
        recipient=owed.provider,
        settlement_date=owed.settlement_date,
        feed=owed.feed,
    ).first()
    if last and last.message == message:
        return
    notify(
        NoticeKind.MISS_RETRACTED,
        [owed.provider, *BSCCO_AND_AGENTS],
        message,
        key=f"{owed.provider}:{owed.settlement_date}:{owed.feed}:after:{last.pk if last else 0}",
        feed=owed.feed,
        now=now,
        provider=owed.provider,
        settlement_date=owed.settlement_date,
    )
