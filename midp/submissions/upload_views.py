"""The pages by which a provider sends its daily report."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from midp.access.api import caller
from midp.access.models import Role
from midp.access.pages import for_roles
from midp.common.downloads import csv_download
from midp.findings import Refused
from midp.findings_csv import findings_table
from midp.submissions import blank_report, uploads
from midp.submissions.forms import BlankReportForm, UploadForm
from midp.submissions.submit import submit_report
from midp.submissions.views import to_receipt
from settlement import calendar


@for_roles(Role.MIDP)
def upload(request: HttpRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        sent = form.upload(caller(request))
        try:
            return to_receipt(request, submit_report(sent, clock=timezone.now))
        except Refused as refusal:
            context |= {
                "findings": refusal.findings,
                "held": uploads.hold(sent, timezone.now()),
                "exchange": getattr(refusal, "exchange", None),
            }
    return render(request, "submissions/upload.html", context, status=400 if form.is_bound else 200)


@for_roles(Role.MIDP)
def held_findings(request: HttpRequest, pk: UUID) -> HttpResponseBase:
    held = get_object_or_404(uploads.held_for(caller(request), timezone.now()), pk=pk)
    try:
        findings = submit_report(uploads.as_upload(held), clock=timezone.now, dry_run=True).findings
    except Refused as refusal:
        findings = refusal.findings
    return csv_download("findings.csv", findings_table(findings))


def blank(request: HttpRequest) -> HttpResponseBase:
    yesterday = timezone.localdate() - calendar.DAY
    form = BlankReportForm(request.GET or None, initial={"date": yesterday, "type": "csv"})
    if form.is_valid():
        provider = getattr(request.user, "provider_id", None)
        return blank_report.download(form.cleaned_data["date"], provider, form.cleaned_data["type"])
    return render(
        request, "submissions/blank.html", {"form": form}, status=400 if form.is_bound else 200
    )
