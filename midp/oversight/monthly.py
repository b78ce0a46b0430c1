"""Sending each month's performance report, once its last deadline has passed."""

from datetime import date, datetime

from django.urls import reverse

from midp.access.models import Role
from midp.audit.trail import head
from midp.common.dates import month_end
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import Kind
from midp.notices.models import Notice
from midp.notices.outbox import notify
from midp.oversight.performance import performance
from midp.oversight.report import Report, month_of
from midp.statements.governing import Terms
from midp.submissions.models import Feed
from midp.submissions.watch import current_watch
from settlement import calendar


def send_performance_reports(clock: Clock) -> None:
    """One month a call, oldest first, so that an outage only delays them."""
    if (first := _next_month(clock())) is None:
        return
    last = month_end(first)
    report = performance(first, last, None, now=clock())
    providers = [row["provider"] for row in report.tables["totals"].rows]
    title = f"Performance in {first:%B %Y} (B6.1.2(g))."
    with ledger(clock) as now:
        # Mailed out, the hash anchors the trail where someone who alters it cannot reach.
        anchor = "The audit trail now ends at entry {}, {}.".format(*head())
        everyone = [title, *(_summary(report, provider) for provider in providers), anchor]
        messages: dict[str, str] = {p: f"{title}\n\n{_summary(report, p)}" for p in providers}
        messages |= dict.fromkeys((Role.BSCCO, Role.AUDITOR), "\n\n".join(everyone))
        for recipient, message in messages.items():
            notify(
                Kind.PERFORMANCE_REPORT,
                [recipient],
                message,
                key=month_of(first),
                now=now,
                link=f"{reverse('performance')}?from={first}&to={last}",
            )


def _next_month(now: datetime) -> date | None:
    if (watch := current_watch()) is None:
        return None
    reports = Notice.objects.filter(kind=Kind.PERFORMANCE_REPORT, recipient=Role.BSCCO)
    sent, first = set(reports.values_list("key", flat=True)), watch.from_date.replace(day=1)
    while month_of(first) in sent:
        first = month_end(first) + calendar.DAY
    return first if Terms.load().daily_report_deadline(month_end(first)) <= now else None


def _summary(report: Report, provider: str) -> str:
    timeliness, totals = (
        [row for row in report.tables[name].rows if row["provider"] == provider]
        for name in ("timeliness", "totals")
    )
    lines = [
        f"{Feed(row['feed']).label}: {row['on_time']} on time, {row['late']} late, "
        f"{row['missing']} missing, {row['resubmissions']} resubmitted."
        for row in timeliness
    ]
    return "\n".join([provider, *lines, f"Service credits due: £{totals[0]['credits']}."])
