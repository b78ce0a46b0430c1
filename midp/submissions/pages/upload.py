"""The pages by which a provider sends its daily report: upload, check, confirm."""

from dataclasses import replace
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.common.arrival import arrived_at
from midp.common.costs import Cost, costs
from midp.common.findings import Refused
from midp.common.output.downloads import csv_download
from midp.common.output.spreadsheets import findings_table
from midp.common.pages.forms import posted
from midp.statements.governing import Terms
from midp.submissions.intake import uploads
from midp.submissions.intake.changes import DayChange
from midp.submissions.intake.submit import Upload
from midp.submissions.layouts.first_rows import FirstRows, first_rows
from midp.submissions.middleware import receives
from midp.submissions.models import Feed, HeldUpload
from midp.submissions.output import blank_report
from midp.submissions.output.day_tables import ShownDay, shown_day
from midp.submissions.output.effect import effect
from midp.submissions.pages.choices_form import HeldChoicesForm, is_answerable
from midp.submissions.pages.forms import BlankReportForm, ConfirmForm, UploadForm
from midp.submissions.pages.receipts import redirect_to_receipt
from settlement import calendar

DAYS_SHOWN = 7  # The most days of a report that the check page shows.


@needs(Right.SUBMIT)
@costs(Cost.SLIGHT, write=Cost.RECEIVING)
@receives(Feed.DAILY)
def upload(request: HttpRequest) -> HttpResponse:
    """Take a report, hold it, and go on to the check page or show its errors."""
    form = UploadForm(*posted(request))
    if not form.is_valid():
        status = 400 if form.is_bound else 200
        return render(request, "submissions/upload.html", {"form": form}, status=status)
    try:
        sent = _with_earlier_choices(form.upload(caller(request)), request)
    except Refused as refusal:
        context = {"form": form, "findings": refusal.findings}
        return render(request, "submissions/upload.html", context, status=400)
    return _hold_and_check(request, sent, form)


@needs(Right.SUBMIT)
@costs(Cost.RECEIVING)
@receives(Feed.DAILY)
def how_to_read(request: HttpRequest, pk: UUID) -> HttpResponse:
    """Ask how to read a held file, and check it again with the answers.

    Each answer holds the file afresh, so that a check page confirms only what it has shown.
    """
    held = _held_or_404(request, pk)
    if held.receipt_id:
        return redirect("receipt", held.receipt_id)
    if (form := _choices_form(held, *posted(request))) is None:
        return redirect("check-upload", held.pk)
    if not form.is_valid():
        context = {"asking": form, "held": held}
        status = 400 if form.is_bound else 200
        return render(request, "submissions/how_to_read.html", context, status=status)
    return _hold_and_check(request, form.upload(held), UploadForm())


@needs(Right.SUBMIT)
@costs(Cost.RECEIVING)
@receives(Feed.DAILY)
def check(request: HttpRequest, pk: UUID) -> HttpResponse:
    """Show what a held report would change, and submit it when the sender confirms."""
    held, arrival = _held_or_404(request, pk), arrived_at(request)
    if held.receipt_id:
        return redirect("receipt", held.receipt_id)
    try:
        outcome = uploads.check(held, clock=timezone.now, arrived_at=arrival)
        form = ConfirmForm(outcome, *posted(request))
        if form.is_valid():
            done = uploads.confirm(
                held, clock=timezone.now, arrived_at=arrival, **form.cleaned_data
            )
            return redirect_to_receipt(request, done)
    except Refused as refusal:
        return _refusal_page(request, UploadForm(), held, refusal)
    # What alters a standing value needs the closest look.
    changes = sorted(outcome.changes, key=lambda change: not change.altered)
    terms = Terms.load()
    context = {
        "form": form,
        "held": held,
        "outcome": outcome,
        "can_choose": _first_rows_of(held) is not None,
        "altered": sum(len(change.altered) for change in changes),
        "added": sum(len(change.added) for change in changes),
        "effect": effect(held.sent_by.organisation_id, changes[:DAYS_SHOWN], terms, timezone.now()),
        "days": [_preview_day(held, change, terms) for change in changes[:DAYS_SHOWN]],
    }
    return render(request, "submissions/check.html", context, status=400 if form.errors else 200)


@needs(Right.SUBMIT)
@costs(Cost.RECEIVING)
def held_findings(request: HttpRequest, pk: UUID) -> HttpResponseBase:
    """Download every finding about a held file as CSV."""
    try:
        findings = uploads.check(_held_or_404(request, pk), clock=timezone.now).findings
    except Refused as refusal:
        findings = refusal.findings
    return csv_download("findings.csv", findings_table(findings))


@costs(Cost.ORDINARY)
def blank(request: HttpRequest) -> HttpResponseBase:
    """Ask for a day, and download a blank report for it."""
    yesterday = timezone.localdate() - calendar.DAY
    form = BlankReportForm(request.GET or None, initial={"date": yesterday, "type": "csv"})
    if form.is_valid():
        provider = getattr(request.user, "provider_id", None)
        return blank_report.download(form.cleaned_data["date"], provider, form.cleaned_data["type"])
    return render(
        request, "submissions/blank.html", {"form": form}, status=400 if form.is_bound else 200
    )


def _held_or_404(request: HttpRequest, pk: UUID) -> HeldUpload:
    return get_object_or_404(uploads.held_for(caller(request), timezone.now()), pk=pk)


def _with_earlier_choices(upload: Upload, request: HttpRequest) -> Upload:
    """Add to an upload the choices of the refused file that it replaces, or else remembered ones.

    The refused file's apply only if the two have the same header, and they did not themselves come
    from remembered choices. Raises Refused.
    """
    try:
        refused = _held_or_404(request, UUID(request.POST.get("replaces", "")))
    except (ValueError, Http404):
        return upload.with_remembered_choices()
    sheet = upload.sheet or refused.sheet
    old_header = _header_hash(bytes(refused.content), sheet)
    if refused.remembered or _header_hash(upload.content, sheet) != old_header:
        return upload.with_remembered_choices()
    return replace(upload, choices=refused.choices, sheet=sheet, remember=refused.remember)


def _header_hash(content: bytes, sheet: str) -> str | None:
    top = first_rows(content, sheet or None)
    return top.header_sha256 if top else None


def _hold_and_check(request: HttpRequest, upload: Upload, form: UploadForm) -> HttpResponse:
    """Hold an upload, and redirect to its check page or show why it is refused."""
    held = uploads.hold(upload, timezone.now())
    try:
        uploads.check(held, clock=timezone.now, answer_refusal=True)
    except Refused as refusal:
        return _refusal_page(request, form, held, refusal)
    return redirect("check-upload", held.pk)


def _first_rows_of(held: HeldUpload) -> FirstRows | None:
    return first_rows(bytes(held.content), held.sheet or None)


def _choices_form(held: HeldUpload, *data: object) -> HeldChoicesForm | None:
    """Return the form that asks how to read a held file, or None if there is nothing to choose."""
    if (top := _first_rows_of(held)) is None:
        return None
    form = HeldChoicesForm(
        top,
        held.choices,
        *data,
        settlement_date=held.settlement_date,
        sheet=held.sheet,
        remember=held.remember,
    )
    if not top.has_header:
        del form.fields["remember"]
    return form


def _refusal_page(
    request: HttpRequest, form: UploadForm, held: HeldUpload, refusal: Refused
) -> HttpResponse:
    """Show the upload page with a held file's findings, asking how to read it if that may help."""
    context = {
        "form": form,
        "findings": refusal.findings,
        "held": held,
        "exchange": getattr(refusal, "exchange", None),
        "asking": _choices_form(held) if is_answerable(refusal.findings, held.choices) else None,
    }
    return render(request, "submissions/upload.html", context, status=400)


def _preview_day(held: HeldUpload, change: DayChange, terms: Terms) -> ShownDay:
    """Return a day as it would stand after the upload, beside what stands now."""
    day, before = change.settlement_date, change.before.values
    thresholds = terms.thresholds(held.sent_by.organisation_id, day)
    return shown_day(day, before | change.values, thresholds, due=True, before=before, sent=False)
