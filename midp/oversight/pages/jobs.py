"""The pages for reports, trades, evidence, verifications and the registers."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.common.costs import Cost, costs
from midp.common.findings import Refused
from midp.common.output.downloads import csv_download
from midp.common.pages.forms import posted, render_form_page
from midp.common.requests import show_refusal
from midp.oversight.models import MonthlyReport, Verification
from midp.oversight.registers import cases
from midp.oversight.registers.listing import REGISTERS, Register
from midp.oversight.report import FILE_TYPES, report_file
from midp.oversight.requests import (
    LARGEST_TRADES_BODY,
    REPORTS,
    CloseForm,
    DaysForm,
    TradesForm,
    evidence_file,
)
from midp.oversight.verification import verify
from midp.submissions.intake import uploads
from midp.submissions.intake.submit import Upload
from midp.submissions.models import Channel


@needs(Right.READ_OVERSIGHT)
@costs(Cost.ORDINARY)
def index(request: HttpRequest) -> HttpResponse:
    """List the reports, and the registers that the user may read."""
    context = {
        "reports": [(name, form.title, form.__doc__) for name, form in REPORTS.items()],
        "registers": [each for each in REGISTERS if caller(request).role in each.readers],
    }
    return render(request, "oversight/index.html", context)


@needs(Right.READ_OVERSIGHT)
@costs(Cost.REPORT)
def report(request: HttpRequest, name: str) -> HttpResponseBase:
    """Show the report of this name, or download it if the query gives a file `type`."""
    form = REPORTS[name](request.GET, caller(request).provider_id, timezone.now())
    context: dict[str, object] = {"title": form.title, "about": form.__doc__, "form": form}
    try:
        if form.is_valid():
            result = form.report()
            context["report"] = result
            file_type = request.GET.get("type", "")
            if file_type in FILE_TYPES:
                first, last = form.days
                file_name = f"{name}-{first}-to-{last}"
                return report_file(file_name, result, file_type, request.GET.get("table"))
    except Refused as refusal:
        show_refusal(form, refusal)
    return render(request, "oversight/report.html", context, status=400 if form.errors else 200)


@needs(Right.READ_OVERSIGHT)
@costs(Cost.ORDINARY, write=Cost.REPORT, largest_body=LARGEST_TRADES_BODY)
def trades(request: HttpRequest) -> HttpResponseBase:
    """Calculate Market Index Data from an uploaded file of trades.

    For a provider, the resulting daily report is held so that it can go on to submit it.
    """
    user = caller(request)
    form = TradesForm(user, *posted(request))
    context: dict[str, object] = {"form": form}
    try:
        if form.is_valid():
            calculation = form.calculate()
            if "reasons" in request.POST:
                return csv_download("trades.csv", calculation.reasons())
            result = calculation.report()
            context["report"] = result
            if "xlsx" in request.POST:
                return report_file("trades", result, "xlsx", None)
            if user.provider_id:
                upload = Upload(calculation.daily_report(), "from-trades.csv", user, Channel.WEB)
                context["held"] = uploads.hold(upload, timezone.now())
    except Refused as refusal:
        context["findings"] = refusal.findings
    status = 400 if form.is_bound and "report" not in context else 200
    return render(request, "oversight/trades.html", context, status=status)


@needs(Right.READ_OVERSIGHT)
@costs(Cost.REPORT)
def evidence(request: HttpRequest) -> HttpResponseBase:
    """Ask for a range of days, and download the evidence bundle for it."""
    form = DaysForm(request.GET, caller(request).provider_id, timezone.now())
    if form.is_valid() and request.GET:
        return evidence_file(form)
    return render(
        request, "oversight/evidence.html", {"form": form}, status=400 if form.errors else 200
    )


@needs(Right.READ_OVERSIGHT)
@costs(Cost.ORDINARY)
def monthly_reports(request: HttpRequest) -> HttpResponse:
    """List the monthly performance reports as they were issued."""
    reports = MonthlyReport.visible_to(caller(request))
    page = Paginator(reports, 50).get_page(request.GET.get("page"))
    return render(request, "oversight/monthly.html", {"page": page})


@needs(Right.OVERSEE)
@costs(Cost.ORDINARY)
def verification(request: HttpRequest) -> HttpResponse:
    """List the latest verifications, or on a POST ask a worker for a new one."""
    if request.method == "POST":
        verify.request_verification(caller(request), clock=timezone.now)
        return redirect("verification")
    return render(
        request, "oversight/verification.html", {"recent": Verification.objects.all()[:10]}
    )


@needs(Right.USE)
@costs(Cost.ORDINARY)
def register(request: HttpRequest, register: Register) -> HttpResponseBase:
    """Show or download the cases of one register that the user may see."""
    if caller(request).role not in register.readers:
        raise PermissionDenied
    listed = register.report(caller(request), timezone.localdate())
    file_type = request.GET.get("type", "")
    if file_type in FILE_TYPES:
        return report_file(register.name, listed, file_type, None)
    context = {"title": register.title, "about": register.about, "report": listed}
    return render(request, "oversight/report.html", context | {"log": f"log-{register.name}"})


@needs(Right.KEEP_REGISTERS)
@costs(Cost.ORDINARY)
def log_case(request: HttpRequest, register: Register) -> HttpResponse:
    """Ask for the details of a new case, and log it."""
    day = forms.DateInput({"type": "date"})
    widgets: dict[str, forms.Widget | type[forms.Widget]] = {
        "description": forms.Textarea({"rows": 4}),
        "run": forms.NumberInput,
        **{name: day for name in register.fields if name.endswith("_date")},
    }
    form_class = forms.modelform_factory(register.model, fields=register.fields, widgets=widgets)
    form = form_class(*posted(request))
    if form.is_valid():
        case = cases.log(form.instance, by=caller(request), clock=timezone.now)
        messages.success(request, f"{case} is logged, and those concerned are told.")
        return redirect(register.name)
    return render_form_page(
        request, form, f"Log a new {register.model._meta.verbose_name}", "Log it"
    )


@needs(Right.KEEP_REGISTERS)
@costs(Cost.ORDINARY)
def close_case(request: HttpRequest, register: Register, pk: int) -> HttpResponse:
    """Ask for a case's outcome, and close it."""
    case, form = get_object_or_404(register.model, pk=pk), CloseForm(*posted(request))
    try:
        if form.is_valid():
            cases.close(case, form.cleaned_data["outcome"], by=caller(request), clock=timezone.now)
            messages.success(request, f"{case} is closed.")
            return redirect(register.name)
    except Refused as refusal:
        show_refusal(form, refusal)
    return render_form_page(request, form, f"{case}: close it", "Close", case.description)
