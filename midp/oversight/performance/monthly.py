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
from midp.oversight.report import month_of
from midp.statements.governing import Terms
from midp.submissions.models import DayReport, Feed
from midp.submissions.obligations.watch import Watched
from settlement import calendar

MONTHS_PER_SWEEP = 12
# A change to any of these may bear on any month.
_TERMS = Q(model__startswith="statements.") | Q(
    model__in=[f"submissions.{name}" for name in ("excusal", "excusalwithdrawal", "watch")]
)


def send_performance_reports(clock: Clock) -> None:
    """Oldest first, a few months a call, so that an outage only delays them."""
    now, entry = clock(), trail.head()[0]
    terms, remaining = Terms.load(), MONTHS_PER_SWEEP
    checked = dict(IssuedMonth.objects.values_list("month", "checked_entry"))
    for month in _months(min([Watched().first_date, *checked]), now):
        has_ended = terms.daily_report_deadline(month_end(month)) <= now
        is_due = _may_have_changed(month, checked[month]) if month in checked else has_ended
        if is_due:
            # Outside the ledger. What arrives meanwhile comes after `entry`, and so is seen next.
            found = figures(month, month_end(month), None, terms, now)
            # A holiday can reopen a month, which is then looked at until its new deadline.
            _issue(month, found, entry if has_ended else checked[month], clock)
            if not (remaining := remaining - 1):
                return
        elif checked.get(month, entry) < entry:
            IssuedMonth.objects.filter(month=month).update(checked_entry=entry)


def _months(first: date, now: datetime) -> Iterator[date]:
    month = first.replace(day=1)
    while month < calendar.settlement_day(now):
        yield month
        month = month_end(month) + calendar.DAY


def _may_have_changed(month: date, since: int) -> bool:
    entries = Entry.objects.filter(number__gt=since).order_by()
    if entries.filter(_TERMS).exists():
        return True
    receipts = entries.filter(model="submissions.submission").values_list("record", flat=True)
    reports = DayReport.objects.filter(settlement_date__range=(month, month_end(month)))
    return not set(map(str, reports.values_list("submission", flat=True))).isdisjoint(receipts)


def _issue(month: date, found: Figures, entry: int, clock: Clock) -> None:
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
            _tell(month, revised, first_time, now)


def _says_the_same(report: MonthlyReport, summary: str) -> bool:
    return report.summary == (summary.partition("\n\n")[0] if report.opening_only else summary)


def _tell(
    month: date,
    revised: list[tuple[MonthlyReport, MonthlyReport | None]],
    first_time: bool,
    now: datetime,
) -> None:
    title = (
        f"{'Performance' if first_time else 'Revised performance'} in {month:%B %Y} (B6.1.2(g))."
    )
    texts = {
        report.provider_id: report.summary
        + (f"\nThis replaces revision {last.revision}, which gave £{last.credits}." if last else "")
        for report, last in revised
    }
    # Mailed out, the hash anchors the trail where someone who alters it cannot reach.
    number, sha256 = trail.head()
    anchor = f"The audit trail now ends at entry {number}, {sha256}."
    messages: dict[str, str] = {provider: f"{title}\n\n{text}" for provider, text in texts.items()}
    everyone = "\n\n".join([title, *texts.values(), anchor])
    for recipient, message in (messages | {Role.BSCCO: everyone, Role.AUDITOR: everyone}).items():
        notify(
            NoticeKind.PERFORMANCE_REPORT,
            [recipient],
            message,
            key=month_of(month) if first_time else f"{month_of(month)}:{number}",
            now=now,
            link=f"{reverse('performance')}?from={month}&to={month_end(month)}",
        )


def _summary(found: Figures, provider: str) -> str:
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
