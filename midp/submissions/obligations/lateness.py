"""Judge whether a receipt is late as things stand, which may differ from its stored flag."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Q

from midp.common.findings import Finding
from midp.statements.governing import Terms
from midp.submissions.models import Channel, DayReport, Feed, Submission
from midp.submissions.obligations.owing import obligations
from midp.submissions.obligations.watch import LONGEST_GRACE
from settlement import calendar


class Lateness:
    """The present verdict on the lateness of every receipt, and of every version of a day.

    The stored flag was set from what was known on receipt. Only a holiday or an earlier arrival can
    change the verdict, so only their days are judged again. Making one queries the database, so
    share it among receipts.
    """

    def __init__(self, terms: Terms, now: datetime) -> None:
        # Both hold today's verdict by id, and only where it may differ from the stored flag.
        self._versions: dict[int, bool] = {}
        changed = set()
        for feed, days in _days_to_judge_again(terms).items():
            for report, late in _judged_again(sorted(days), feed, terms, now):
                if late != report.late:
                    self._versions[report.pk] = late
                    changed.add(report.submission_id)
        self._receipts = {
            receipt.pk: any(map(self.of_version, receipt.days.all()))
            for receipt in Submission.objects.filter(pk__in=changed).prefetch_related("days")
        }

    def of_version(self, report: DayReport) -> bool:
        """Return whether this version of a day is late."""
        return self._versions.get(report.pk, report.late)

    def of_receipt(self, receipt: Submission) -> bool:
        """Return whether any day of this receipt is late."""
        return self._receipts.get(receipt.pk, receipt.late)

    def warnings(self, receipt: Submission) -> list[Finding]:
        """Return a receipt's warnings, without that of lateness if it is no longer late."""
        return [f for f in receipt.warnings if f.code != "late" or self.of_receipt(receipt)]

    @property
    def late_receipts(self) -> Q:
        """A filter on Submission for the receipts that are late."""
        now_late = [pk for pk, late in self._receipts.items() if late]
        return (Q(late=True) & ~Q(pk__in=list(self._receipts))) | Q(pk__in=now_late)


def _days_to_judge_again(terms: Terms) -> dict[Feed, set[date]]:
    """Return the days whose deadline a holiday may have moved, or that had a report overtaken."""
    days: defaultdict[Feed, set[date]] = defaultdict(set)
    for holiday in terms.holidays_ever:
        days[Feed.DAILY].update(
            day
            for day in calendar.days(holiday - LONGEST_GRACE, holiday)
            if calendar.daily_report_deadline(day)
            != calendar.daily_report_deadline(day, terms.holidays_ever)
        )
    overtaken = DayReport.objects.filter(overtaken__isnull=False).order_by()
    for feed, day in overtaken.values_list("feed", "settlement_date"):
        days[Feed(feed)].add(day)
    return days


def _judged_again(
    days: list[date], feed: Feed, terms: Terms, now: datetime
) -> Iterator[tuple[DayReport, bool]]:
    """Yield each version that a provider sent for these days, and whether it is late."""
    owed = {
        (each.provider, each.settlement_date): each
        for each in obligations(days, feed, terms=terms, now=now, with_senders=True)
    }
    reports = DayReport.objects.filter(feed=feed, settlement_date__in=days)
    sent = reports.exclude(submission__channel=Channel.IMPORT).select_related("submission")
    for report in sent.prefetch_related("values"):
        if obligation := owed.get((report.provider_id, report.settlement_date)):
            periods = [value.settlement_period for value in report.values.all()]
            yield report, obligation.is_late(periods, report.submission.judged_at)
