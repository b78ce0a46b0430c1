"""Whether a receipt is late as things stand. It was stamped under the holidays known then."""

from datetime import datetime

from django.db.models import Q

from midp.common.findings import Finding
from midp.statements.governing import Terms
from midp.submissions.models import Channel, DayReport, Feed, Submission
from midp.submissions.obligations.owing import obligations
from midp.submissions.obligations.watch import LONGEST_GRACE
from settlement import calendar


class Lateness:
    """Only a one-off holiday moves a deadline, so only the days before one are judged again."""

    def __init__(self, terms: Terms, now: datetime) -> None:
        days = sorted(
            day
            for day in {
                day
                for holiday in terms.holidays_ever
                for day in calendar.days(holiday - LONGEST_GRACE, holiday)
            }
            if calendar.daily_report_deadline(day)
            != calendar.daily_report_deadline(day, terms.holidays_ever)
        )
        owed = {
            (each.provider, each.settlement_date): each
            for each in obligations(days, Feed.DAILY, terms=terms, now=now)
        }
        reports = DayReport.objects.filter(feed=Feed.DAILY, settlement_date__in=days)
        sent = reports.exclude(submission__channel=Channel.IMPORT).select_related("submission")
        self._versions: dict[int, bool] = {}
        changed = set()
        for report in sent.prefetch_related("values"):
            if obligation := owed.get((report.provider_id, report.settlement_date)):
                periods = [value.settlement_period for value in report.values.all()]
                late = obligation.is_late(periods, report.submission.judged_at)
                if late != report.late:
                    self._versions[report.pk] = late
                    changed.add(report.submission_id)
        self._receipts = {
            receipt.pk: any(map(self.of_version, receipt.days.all()))
            for receipt in Submission.objects.filter(pk__in=changed).prefetch_related("days")
        }

    def of_version(self, report: DayReport) -> bool:
        return self._versions.get(report.pk, report.late)

    def of_receipt(self, receipt: Submission) -> bool:
        return self._receipts.get(receipt.pk, receipt.late)

    def warnings(self, receipt: Submission) -> list[Finding]:
        return [f for f in receipt.warnings if f.code != "late" or self.of_receipt(receipt)]

    @property
    def late_receipts(self) -> Q:
        now_late = [pk for pk, late in self._receipts.items() if late]
        return (Q(late=True) & ~Q(pk__in=list(self._receipts))) | Q(pk__in=now_late)
