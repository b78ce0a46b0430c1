"""Issuing each month's performance report, and issuing it again when a figure changes."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Q
from django.urls import reverse

from midp.access.models import Role
from midp.audit import trail
from midp.audit.models import Entry, Event
from midp.common.dates import month_end
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import notify
from midp.oversight.models import IssuedMonth, MonthlyReport
from midp.oversight.performance.figures import Figures, figures
from midp.oversight.report import month_label
from midp.statements.governing import Terms
from midp.submissions.models import DayReport, Feed
from midp.submissions.obligations.watch import WatchHistory
from settlement import calendar

MONTHS_PER_SWEEP = 12
# The audit entries for standing data, excusals and the date from which deadlines are watched.
_AFFECTS_ANY_MONTH = Q(model__startswith="statements.") | Q(
    model__in=[f"submissions.{name}" for name in ("excusal", "excusalwithdrawal", "watch")]
)


def send_performance_reports(clock: Clock) -> None:
    """Issue the report of each month that has ended, and revise any whose figures have changed.

    Months are taken oldest first, at most `MONTHS_PER_SWEEP` a call, so an outage only delays them.
    """
    now = clock()
    entry, _ = trail.head()
    terms, remaining = Terms.load(), MONTHS_PER_SWEEP
    checked = dict(IssuedMonth.objects.values_list("month", "checked_entry"))
    for month in _months(min([WatchHistory().first_date, *checked]), now):
        has_ended = terms.daily_report_deadline(month_end(month)) <= now
        is_due = _may_have_changed(month, checked[month]) if month in checked else has_ended
        if is_due:
            # Outside the ledger. What arrives meanwhile comes after `entry`, and so is seen next.
            found = figures(month, month_end(month), None, terms, now)
            # A holiday can reopen a month, which is then looked at until its new deadline.
            _issue(month, found, entry if has_ended else checked[month], clock)
            remaining -= 1
            if not remaining:
                return
        elif checked.get(month, entry) < entry:
            IssuedMonth.objects.filter(month=month).update(checked_entry=entry)


def _months(first: date, now: datetime) -> Iterator[date]:
    """Yield the first day of each month, from that of `first` to the last begun before today."""
    month = first.replace(day=1)
    while month < calendar.settlement_day(now):
        yield month
        month = month_end(month) + calendar.DAY


def _may_have_changed(month: date, since: int) -> bool:
    """Say whether any audit entry after number `since` could alter the month's figures."""
    entries = Entry.objects.filter(number__gt=since).order_by()
    if entries.filter(_AFFECTS_ANY_MONTH).exists():
        return True
    receipts = entries.filter(model="submissions.submission").values_list("record", flat=True)
    reports = DayReport.objects.filter(settlement_date__range=(month, month_end(month)))
    receipts_of_month = {str(pk) for pk in reports.values_list("submission", flat=True)}
    return not receipts_of_month.isdisjoint(receipts)


def _issue(month: date, found: Figures, entry: int, clock: Clock) -> None:
    """Store and send a new revision for each provider whose summary is new or has changed.

    `entry` is the last audit entry that the figures allow for.
    """
    with ledger(clock) as now:
        issued, first_time = IssuedMonth.objects.get_or_create(month=month)
        if issued.checked_entry > entry:  # Another worker has seen more.
            return
        IssuedMonth.objects.filter(month=month).update(checked_entry=entry)
        reports = MonthlyReport.objects.filter(month=month).order_by("revision")
        before = {report.provider_id: report for report in reports}
        revised = []
        for provider, amount in found.credits.items():
            last, summary = before.get(provider), _summary(found, provider)
            if last is None or not _says_the_same(last, summary):
                report = MonthlyReport.objects.create(
                    month=month,
                    provider_id=provider,
                    revision=last.revision + 1 if last else 1,
                    issued_at=now,
                    credits=amount,
                    summary=summary,
                )
                trail.record(
                    Event.OVERSIGHT,
                    f"{report} was issued.",
                    now=now,
                    provider=provider,
                    about=report,
                )
                revised.append((report, last))
        if revised or first_time:
            _send_notices(month, revised, first_time, now)


def _says_the_same(report: MonthlyReport, summary: str) -> bool:
    """Say whether an issued report matches a new summary, in the paragraphs that it had."""
    opening, _, _ = summary.partition("\n\n")
    return report.summary == (opening if report.opening_only else summary)


def _send_notices(
    month: date,
    revised: list[tuple[MonthlyReport, MonthlyReport | None]],
    first_time: bool,
    now: datetime,
) -> None:
    """Send each provider its own report, and BSCCo and the auditor all of them.

    `revised` pairs each new report with the one that it replaces, if any.
    """
    subject = "Performance" if first_time else "Revised performance"
    title = f"{subject} in {month:%B %Y} (B6.1.2(g))."
    texts = {}
    for report, replaced in revised:
        text = report.summary
        if replaced:
            text += f"\nThis replaces revision {replaced.revision}, which gave £{replaced.credits}."
        texts[report.provider_id] = text
    # Mailing the hash puts a copy beyond the reach of anyone who later alters the trail.
    number, sha256 = trail.head()
    trail_end = f"The audit trail now ends at entry {number}, {sha256}."
    messages: dict[str, str] = {provider: f"{title}\n\n{text}" for provider, text in texts.items()}
    everyone = "\n\n".join([title, *texts.values(), trail_end])
    for recipient, message in (messages | {Role.BSCCO: everyone, Role.AUDITOR: everyone}).items():
        notify(
            NoticeKind.PERFORMANCE_REPORT,
            [recipient],
            message,
            key=month_label(month) if first_time else f"{month_label(month)}:{number}",
            now=now,
            link=f"{reverse('performance')}?from={month}&to={month_end(month)}",
        )


def _summary(found: Figures, provider: str) -> str:
    """Write a provider's month as text: timeliness and credits, then targets and excusals."""
    own = [row for row in found.timeliness if row["provider"] == provider]
    opening = [
        provider,
        *(
            f"{Feed(row['feed']).label}: {row['on_time']} on time, {row['late']} late, "
            f"{row['missing']} missing, {row['resubmissions']} resubmitted."
            for row in own
        ),
        f"Service credits due: £{found.credits[provider]}.",
    ]
    details = [
        f"{Feed(row['feed']).label}: {row['on_time_percent']}% on time against a target of "
        f"{row['target_percent']}%, {row['result'].value}."
        for row in found.service_levels
        if row["provider"] == provider
    ]
    details += [f"{Feed(r['feed']).label}: {r['excused']} excused." for r in own if r["excused"]]
    return "\n\n".join("\n".join(lines) for lines in (opening, details) if lines)
