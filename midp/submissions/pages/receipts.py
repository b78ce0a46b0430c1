from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Max, Min
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.common.arrival import arrived_at
from midp.common.costs import Cost, costs
from midp.common.findings import Refused
from midp.common.output.downloads import csv_download, file_download
from midp.common.output.spreadsheets import findings_table
from midp.common.pages.forms import ask, posted
from midp.common.requests import show_refusal
from midp.statements.governing import Terms
from midp.submissions.intake.submit import SubmissionResult, submit_period
from midp.submissions.middleware import receives
from midp.submissions.models import Channel, DayReport, Feed, InabilityNotice, Submission
from midp.submissions.obligations import inability
from midp.submissions.obligations.lateness import Lateness
from midp.submissions.output.originals import file_for, is_withheld
from midp.submissions.pages.forms import ReceiptFilterForm
from midp.submissions.requests import InabilityForm, PeriodDataForm, WithdrawInabilityForm
from settlement import calendar


@needs(Right.SUBMIT)
@costs(Cost.SLIGHT, write=Cost.RECEIVING)
@receives(Feed.PERIOD)
def period_data(request: HttpRequest) -> HttpResponse:
    day, period = calendar.period_at(timezone.now())
    form = PeriodDataForm(
        request.POST if request.method == "POST" else None,
        initial={"settlement_date": day, "settlement_period": period},
    )
    if form.is_valid():
        try:
            outcome = submit_period(
                **form.cleaned_data,
                sent_by=caller(request),
                channel=Channel.WEB,
                clock=timezone.now,
                arrived_at=arrived_at(request),
            )
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            return redirect_to_receipt(request, outcome)
    status = 400 if form.is_bound else 200
    return render(request, "submissions/period_data.html", {"form": form}, status=status)


def redirect_to_receipt(request: HttpRequest, outcome: SubmissionResult) -> HttpResponse:
    if outcome.exchange and not outcome.created:
        return redirect("idd-exchange", outcome.exchange.pk)
    if outcome.remembered_as:
        messages.success(request, f"Kept as remembered choices {outcome.remembered_as}.")
    if not outcome.created:
        messages.info(request, "These values already stand. This is their receipt.")
    return redirect("receipt", outcome.submission and outcome.submission.pk)


@needs(Right.READ_RECEIPTS)
@costs(Cost.ORDINARY)
def receipts(request: HttpRequest) -> HttpResponse:
    form = ReceiptFilterForm({"feed": Feed.DAILY.value} | request.GET.dict())
    listed = Submission.visible_to(caller(request)).filter(**form.chosen())
    page = Paginator(listed, 50).get_page(request.GET.get("page"))
    lateness = Lateness(Terms.load(), timezone.now())
    reports = DayReport.objects.filter(submission__in=[each.pk for each in page]).order_by()
    spans = reports.values_list("submission").annotate(
        Min("settlement_date"), Max("settlement_date")
    )
    days = {pk: sorted({first, last}) for pk, first, last in spans}
    rows = [(each, days.get(each.pk, [])) for each in page]
    context = {
        "form": form,
        "page": page,
        "rows": rows,
        "late": list(filter(lateness.of_receipt, page)),
    }
    return render(request, "submissions/receipts.html", context)


@needs(Right.READ_RECEIPTS)
@costs(Cost.ORDINARY)
def receipt(request: HttpRequest, pk: int) -> HttpResponse:
    submission = get_object_or_404(Submission.visible_to(caller(request)), pk=pk)
    lateness = Lateness(Terms.load(), timezone.now())
    context = {
        "submission": submission,
        "late": lateness.of_receipt(submission),
        "warnings": lateness.warnings(submission),
        "withheld": is_withheld(submission, caller(request).provider_id),
    }
    return render(request, "submissions/receipt.html", context)


@needs(Right.READ_RECEIPTS)
@costs(Cost.ORDINARY)
def original_file(request: HttpRequest, pk: int) -> FileResponse:
    submission = get_object_or_404(Submission.visible_to(caller(request)), pk=pk)
    return file_download(*file_for(submission, caller(request).provider_id))


@needs(Right.READ_RECEIPTS)
@costs(Cost.ORDINARY)
def receipt_findings(request: HttpRequest, pk: int) -> HttpResponseBase:
    submission = get_object_or_404(Submission.visible_to(caller(request)), pk=pk)
    return csv_download(
        f"findings-{pk}.csv",
        findings_table(Lateness(Terms.load(), timezone.now()).warnings(submission)),
    )


@needs(Right.SUBMIT)
@costs(Cost.SLIGHT, write=Cost.RECEIVING)
def give_inability_notice(request: HttpRequest) -> HttpResponse:
    form = InabilityForm(*posted(request))
    if form.is_valid():
        try:
            notice = inability.give_notice(
                **form.cleaned_data,
                sent_by=caller(request),
                channel=Channel.WEB,
                clock=timezone.now,
            )
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            messages.success(request, "BSCCo, the BMRA and the SAA have been told.")
            return redirect("inability-notice", notice.pk)
    status = 400 if form.is_bound else 200
    return render(request, "submissions/give_inability_notice.html", {"form": form}, status=status)


@needs(Right.READ_FAILURES)
@costs(Cost.ORDINARY)
def inability_notices(request: HttpRequest) -> HttpResponse:
    visible = InabilityNotice.visible_to(caller(request))
    page = Paginator(visible, 50).get_page(request.GET.get("page"))
    return render(request, "submissions/inability_notices.html", {"page": page})


@needs(Right.READ_FAILURES)
@costs(Cost.ORDINARY)
def inability_notice(request: HttpRequest, pk: int) -> HttpResponse:
    notice = get_object_or_404(InabilityNotice.visible_to(caller(request)), pk=pk)
    return render(request, "submissions/inability_notice.html", {"notice": notice})


@needs(Right.SUBMIT)
@costs(Cost.ORDINARY)
def withdraw_inability(request: HttpRequest, pk: int) -> HttpResponse:
    notice = get_object_or_404(InabilityNotice.visible_to(caller(request)), pk=pk)
    form = WithdrawInabilityForm(*posted(request))
    try:
        if form.is_valid():
            reason = form.cleaned_data["reason"]
            inability.withdraw(notice, reason, by=caller(request), clock=timezone.now)
            return redirect("inability-notice", pk)
    except Refused as refusal:
        show_refusal(form, refusal)
    about = "BSCCo, the SAA and the BMRA are told. The notice stays on record."
    return ask(request, form, f"Withdraw inability notice {pk}", "Withdraw", about)
