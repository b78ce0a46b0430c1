"""Count what each provider owed on each day as on time, late or missing."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from midp.statements.governing import Terms
from midp.statements.models import Contract
from midp.submissions.models import Channel, DayReport, Feed, ReportedValue, Submission
from midp.submissions.obligations.owing import Verdict, obligations
from settlement import calendar


class DayTimeliness(StrEnum):
    """How one owed submission turned out: a daily report, or one period's value."""

    ON_TIME = "on_time"
    LATE = "late"
    MISSING = "missing"


class DayRecord(NamedTuple):
    """One provider's timeliness on one feed for one day.

    A day owes one daily report, and one value a period to the BMRA.
    """

    provider: str
    feed: Feed
    settlement_date: date
    outcomes: list[DayTimeliness]  # One for each owed submission that counts.
    delays: list[timedelta]  # How late each late one was.
    resubmissions: int
    imported: bool  # Whether any of the day came as imported history.
    excused: int = 0  # The misses that an excusal keeps out of `outcomes`.
    contracts: Sequence[Contract | None] = ()  # Under which each of the outcomes was owed.


def day_records(first: date, last: date, *, terms: Terms, now: datetime) -> Iterator[DayRecord]:
    """Yield a record for each feed, provider and day from `first` to `last`, up to today."""
    days = calendar.days(first, min(last, calendar.settlement_day(now)))
    for feed in Feed:
        resent = _resubmissions(first, last, feed)
        for each in obligations(days, feed, terms=terms, now=now):
            owed = [duty for duty in each.submissions() if duty.owed]
            counted = [duty for duty in owed if not (each.excusal and duty.is_miss)]
            judged = [duty for duty in counted if duty.verdict in tuple(DayTimeliness)]
            delays = [
                duty.received_at - duty.deadline_at
                for duty in counted
                if duty.verdict is Verdict.LATE and duty.received_at
            ]
            # A miss stored in data format 1 is owed whatever contracts were on record then, so
            # it may have none of its own. It is charged under the one that covers the day now.
            current = terms.contract_on(each.provider, each.settlement_date)
            yield DayRecord(
                provider=each.provider,
                feed=feed,
                settlement_date=each.settlement_date,
                outcomes=[DayTimeliness(duty.verdict) for duty in judged],
                delays=delays,
                resubmissions=resent[each.provider, each.settlement_date],
                imported=any(duty.verdict is Verdict.IMPORTED for duty in each.duties),
                excused=len(owed) - len(counted),
                contracts=[duty.contract or current for duty in judged],
            )


def _resubmissions(first: date, last: date, feed: Feed) -> Counter[tuple[str, date]]:
    """Count, by provider and day, the versions that changed a value which it had already sent."""
    sent = DayReport.between(first, last, feed).exclude(submission__channel=Channel.IMPORT)
    came_at = Submission.judged_at_through("report__submission")
    values = ReportedValue.objects.filter(report__in=sent.order_by()).order_by(came_at, "report_id")
    latest: dict[tuple[str, date, int], object] = {}
    changes = set()
    for provider, day, report, period, *value in values.values_list(
        "report__provider_id",
        "report__settlement_date",
        "report_id",
        "settlement_period",
        "price",
        "volume",
    ):
        if latest.get((provider, day, period), value) != value:
            changes.add((provider, day, report))
        latest[provider, day, period] = value
    return Counter((provider, day) for provider, day, _ in changes)
