"""The items on BSCCo's board: everything that needs its attention now."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from midp.access.models import Role
from midp.common.dates import local_text, name_days
from midp.common.findings import Finding
from midp.notices.kinds import NoticeKind
from midp.notices.models import Delivery, DeliveryStatus, Notice
from midp.oversight.models import CorrectiveAction
from midp.runs.models import Run, RunType
from midp.runs.results import day_page
from midp.runs.settling.publishing import SERVING
from midp.runs.timetable.due import held_up
from midp.statements.due import falling_due
from midp.statements.governing import Terms
from midp.statements.models import Statement
from midp.submissions.models import DayReport, InabilityNotice, Submission
from midp.submissions.obligations.days import DayState, outstanding_reports
from midp.submissions.obligations.watch import SWEEP_STALE_AFTER, last_swept_at
from midp.submissions.standing import Standing, standing_in
from settlement import calendar

MOST_LISTED = 20  # The most runs, receipts or notices that are listed under one subject.
WARNINGS_LISTED_FOR = timedelta(days=30)  # How long a warning about a figure or a run stays listed.


class AttentionItem(NamedTuple):
    """One line of the board. `link` is the page that deals with it, or blank."""

    subject: str
    urgent: bool
    message: str
    link: str


def needing_attention(terms: Terms, now: datetime) -> list[AttentionItem]:
    """Return everything that needs BSCCo's attention, with the urgent items first."""
    matters = [
        *_stalled_sweep(now),
        *_overdue_reports(terms, now),
        *_open_inability_notices(now),
        *_implausible_figures(now),
        *_waiting_runs(),
        *_runs_without_data(now),
        *_waiting_statements(now),
        *_failed_deliveries(),
        *_due_corrective_actions(now),
    ]
    today = calendar.settlement_day(now)
    matters += [
        AttentionItem(due.kind.label, due.due_date <= today, due.message, due.link)
        for due in falling_due(today)
    ]
    return sorted(matters, key=lambda matter: not matter.urgent)


def _stalled_sweep(now: datetime) -> Iterator[AttentionItem]:
    swept_at = last_swept_at()
    if swept_at is None or now - swept_at > SWEEP_STALE_AFTER:
        since = f"since {local_text(swept_at)}" if swept_at else "yet"
        message = f"Deadlines have not been checked {since}. See that the worker is running."
        yield AttentionItem("Worker", True, message, "")


def _overdue_reports(terms: Terms, now: datetime) -> Iterator[AttentionItem]:
    overdue = [
        day for day in outstanding_reports(terms=terms, now=now) if day.state is DayState.OVERDUE
    ]
    for provider in sorted({day.provider for day in overdue}):
        days = [day.settlement_date for day in overdue if day.provider == provider]
        message = f"{provider} has not reported in full for {name_days(days)}."
        yield AttentionItem(
            "Report overdue", True, message, reverse("provider-day", args=[provider, days[0]])
        )


def _open_inability_notices(now: datetime) -> Iterator[AttentionItem]:
    for notice in InabilityNotice.objects.filter(InabilityNotice.OPEN)[:50]:
        message = (
            f"{notice.provider_id} cannot submit {notice.affected}. "
            f"Expected: {local_text(notice.expected_at)}."
        )
        link = reverse("inability-notice", args=[notice.pk])
        yield AttentionItem("Inability notice", notice.expected_at < now, message, link)


def _implausible_figures(now: datetime) -> Iterator[AttentionItem]:
    """Yield recent receipts whose implausible figures were sent anyway and still stand."""
    receipts = Submission.objects.filter(
        received_at__gte=now - WARNINGS_LISTED_FOR, findings__icontains='"implausible_'
    )
    for receipt in receipts.order_by("-received_at")[:MOST_LISTED]:
        doubts = [f for f in receipt.warnings if f.code.startswith("implausible_")][-100:]
        reports = DayReport.objects.filter(
            provider=receipt.provider_id,
            feed=receipt.feed,
            settlement_date__in={each.settlement_date for each in doubts},
        )
        standing = standing_in(reports)
        unchanged = [each for each in doubts if _still_stands(each, standing)]
        if unchanged:
            message = unchanged[0].message
            if len(unchanged) > 1:
                message += f" The receipt has {len(unchanged) - 1} more."
            link = reverse("receipt", args=[receipt.pk])
            yield AttentionItem("Doubtful figure confirmed", False, message, link)


def _still_stands(doubt: Finding, standing: Standing) -> bool:
    """Say whether the price or volume that a warning quotes is still the one that stands."""
    if not (doubt.provider and doubt.settlement_date and doubt.settlement_period and doubt.given):
        return False
    value = standing[doubt.provider, doubt.settlement_date].values.get(doubt.settlement_period)
    price_or_volume = doubt.code.removeprefix("implausible_")
    return getattr(value, price_or_volume, None) == Decimal(doubt.given)


def _waiting_runs() -> Iterator[AttentionItem]:
    """Yield the runs that are held up, and the ad hoc runs that await the Panel's decision."""
    waiting = held_up()
    for day, run_type, state, reason in waiting[-MOST_LISTED:]:
        message = f"The {run_type} run for {day}: {reason}"
        yield AttentionItem(f"Run {state}", True, message, day_page(day))
    if older := waiting[:-MOST_LISTED]:
        days = name_days(each.settlement_date for each in older)
        link = day_page(older[0].settlement_date)
        yield AttentionItem("Runs held up", True, f"Runs are also held up for {days}.", link)
    undecided = Run.objects.filter(SERVING, run_type=RunType.AH, decision=None)
    for run in undecided.defer("thresholds")[:MOST_LISTED]:
        message = f"{run} is not published until the Panel's decision is recorded (U2.2.4)."
        yield AttentionItem("Decision missing", False, message, day_page(run.settlement_date))


def _runs_without_data(now: datetime) -> Iterator[AttentionItem]:
    """Yield recent runs that had nothing from a provider, unless a later run has replaced them."""
    later = Run.objects.filter(
        SERVING, settlement_date=OuterRef("settlement_date"), finished_at__gt=OuterRef("created_at")
    )
    settled = Run.objects.filter(SERVING, settlement_date=OuterRef("settlement_date"))
    # An II run takes the place only of another, as it is never published.
    notices = Notice.objects.filter(
        ~Exists(later.exclude(run_type=RunType.II)),
        ~Exists(later) | Exists(settled.exclude(run_type=RunType.II)),
        kind=NoticeKind.RUN_WITHOUT_DATA,
        recipient=Role.BSCCO.value,
        created_at__gte=now - WARNINGS_LISTED_FOR,
    )
    for message, link in notices.values_list("message", "link")[:MOST_LISTED]:
        yield AttentionItem("Run lacked a provider", False, message, link)


def _waiting_statements(now: datetime) -> Iterator[AttentionItem]:
    """Yield the versions that await the Panel's determination or the Authority's approval."""
    today = calendar.settlement_day(now)
    closed = Q(status=Statement.Status.CONSULTATION, closing_date__lt=today)
    for each in Statement.objects.filter(closed | Q(status=Statement.Status.DETERMINED)):
        link = reverse("admin:statements_statement_change", args=[each.pk])
        if each.is_sealed and each.effective_date:
            message = (
                f"{each} awaits the Authority's approval, to govern from {each.effective_date}."
            )
            yield AttentionItem("Approval waiting", each.effective_date <= today, message, link)
        else:
            message = f"The consultation on {each} has closed. It awaits the Panel."
            yield AttentionItem("Determination waiting", False, message, link)


def _failed_deliveries() -> Iterator[AttentionItem]:
    listing = reverse("admin:notices_delivery_changelist")
    for status, outcome in (
        (DeliveryStatus.EXHAUSTED, "given up"),
        (DeliveryStatus.PENDING, "being tried again"),
    ):
        if count := Delivery.objects.filter(status=status).exclude(last_error="").count():
            message = f"Emails or webhook calls that failed and are {outcome}: {count}."
            link = f"{listing}?status__exact={status}"
            yield AttentionItem(
                "Failed deliveries", status == DeliveryStatus.EXHAUSTED, message, link
            )


def _due_corrective_actions(now: datetime) -> Iterator[AttentionItem]:
    today = calendar.settlement_day(now)
    for action in CorrectiveAction.objects.filter(closed_at=None, due_date__lte=today):
        message = f"{action}, owned by {action.owner_id}, fell due on {action.due_date}."
        yield AttentionItem(
            "Corrective action", action.due_date < today, message, reverse("corrective-actions")
        )
