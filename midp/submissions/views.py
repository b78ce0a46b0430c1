from io import BytesIO

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from midp.access.api import caller
from midp.access.models import Role
from midp.access.pages import for_roles
from midp.findings import Finding, Refused
from midp.submissions.api import RECEIPT_READERS
from midp.submissions.forms import UploadForm
from midp.submissions.models import Channel, Submission
from midp.submissions.submit import Upload, submit_report


@for_roles(Role.MIDP)
def upload(request: HttpRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    findings: list[Finding] = []
    if form.is_valid():
        options = dict(form.cleaned_data)
        file = options.pop("file")
        sent = Upload(file.read(), file.name, caller(request), Channel.WEB, **options)
        try:
            outcome = submit_report(sent, clock=timezone.now)
        except Refused as refusal:
            findings = refusal.findings
        else:
            if not outcome.created:
                messages.info(request, "These values already stand. This is their receipt.")
            return redirect("receipt", outcome.submission and outcome.submission.pk)
    context = {"form": form, "findings": findings}
    status = 400 if form.is_bound else 200
    return render(request, "submissions/upload.html", context, status=status)


@for_roles(*RECEIPT_READERS)
def receipts(request: HttpRequest) -> HttpResponse:
    page = Paginator(Submission.visible_to(caller(request)), 50).get_page(request.GET.get("page"))
    return render(request, "submissions/receipts.html", {"page": page})


@for_roles(*RECEIPT_READERS)
def receipt(request: HttpRequest, pk: int) -> HttpResponse:
    submission = get_object_or_404(Submission.visible_to(caller(request)), pk=pk)
    return render(request, "submissions/receipt.html", {"submission": submission})


@for_roles(*RECEIPT_READERS)
def original_file(request: HttpRequest, pk: int) -> FileResponse:
    submission = get_object_or_404(Submission.visible_to(caller(request)), pk=pk)
    return FileResponse(
        BytesIO(submission.file.content),
        as_attachment=True,
        filename=submission.file_name,
        content_type="application/octet-stream",
    )
