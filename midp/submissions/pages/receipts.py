"""The pages that show receipts, and the one that submits a single period's value."""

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
from midp.common.requests import show_refusal
from midp.statements.governing import Terms
from midp.submissions.intake.submit import SubmissionResult, submit_period
from midp.submissions.middleware import receives
from midp.submissions.models import Channel, DayReport, Feed, Submission
from midp.submissions.obligations.lateness import Lateness
from midp.submissions.output.originals import file_for, is_withheld
from midp.submissions.pages.forms import ReceiptFilterForm
from midp.submissions.requests import PeriodDataForm
from settlement import calendar


@needs(Right.SUBMIT)
@costs(Cost.SLIGHT, write=Cost.RECEIVING)
@receives(Feed.PERIOD)
def period_data(request: HttpRequest) -> HttpResponse:
    """Ask for one period's price and volume, and submit them on the period feed."""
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
    """Redirect to a submission's receipt, or to the exchange of an IDD file that stored nothing."""
    if outcome.exchange and not outcome.created:
        return redirect("idd-exchange", outcome.exchange.pk)
    if outcome.remembered_as:
        messages.success(request, f"Kept as remembered choices {outcome.remembered_as}.")
    if not outcome.created:
        messages.info(request, "These values already stand. This is their receipt.")
    return redirect("receipt", outcome.submission.pk if outcome.submission else None)


@needs(Right.READ_RECEIPTS)
@costs(Cost.ORDINARY)
def receipts(request: HttpRequest) -> HttpResponse:
    """List the receipts that the user may see, by default those of the daily feed."""
    form = ReceiptFilterForm({"feed": Feed.DAILY.value} | request.GET.dict())
    listed = Submission.visible_to(caller(request)).filter(**form.chosen())
    page = Paginator(listed, 50).get_page(request.GET.get("page"))
    lateness = Lateness(Terms.load(), timezone.now())
    reports = DayReport.objects.filter(submission__in=[each.pk for each in page]).order_by()
    spans = reports.values_list("submission").annotate(
        Min("settlement_date"), Max("settlement_date")
    )
    # Each receipt's first and last day, or its only one.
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
    """Show one receipt, with its warnings."""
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
    """Download the file behind a receipt, or only its own rows if the file is withheld."""
    submission = get_object_or_404(Submission.visible_to(caller(request)), pk=pk)
    return file_download(*file_for(submission, caller(request).provider_id))


@needs(Right.READ_RECEIPTS)
@costs(Cost.ORDINARY)
def receipt_findings(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Download a receipt's warnings as CSV."""
    submission = get_object_or_404(Submission.visible_to(caller(request)), pk=pk)
    return csv_download(
        f"findings-{pk}.csv",
        findings_table(Lateness(Terms.load(), timezone.now()).warnings(submission)),
    )
