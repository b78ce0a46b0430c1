"""The pages for IDD files: those received, the responses to them, and exporting a day as one."""

from django import forms
from django.core.paginator import Paginator
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from midp.access.models import Provider
from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.common.costs import Cost, costs
from midp.common.findings import Refused
from midp.common.requests import show_refusal
from midp.submissions.models import IddExchange
from midp.submissions.output import idd_files
from midp.submissions.pages.forms import BlankReportForm
from midp.submissions.requests import IddExportForm


class ExportForm(IddExportForm):
    """The day, provider and sequence number of an IDD export."""

    date = BlankReportForm.base_fields["date"]
    provider = forms.ChoiceField()
    field_order = ["date", "provider"]

    def offer(self, providers: list[str]) -> None:
        """Set the providers that may be chosen."""
        self.fields["provider"] = forms.ChoiceField(choices=[(each, each) for each in providers])


@needs(Right.READ_RECEIPTS)
@costs(Cost.ORDINARY)
def exchanges(request: HttpRequest) -> HttpResponse:
    """List the IDD files that were answered, of those that the user may see."""
    page = Paginator(IddExchange.visible_to(caller(request)), 50).get_page(request.GET.get("page"))
    return render(request, "submissions/idd/exchanges.html", {"page": page})


@needs(Right.READ_RECEIPTS)
@costs(Cost.ORDINARY)
def exchange(request: HttpRequest, pk: int) -> HttpResponse:
    """Show what became of one IDD file."""
    found = get_object_or_404(IddExchange.visible_to(caller(request)), pk=pk)
    return render(request, "submissions/idd/exchange.html", {"exchange": found})


@needs(Right.READ_RECEIPTS)
@costs(Cost.ORDINARY)
def response(request: HttpRequest, pk: int) -> FileResponse:
    """Download the response to an IDD file."""
    return idd_files.response_download(
        get_object_or_404(IddExchange.visible_to(caller(request)), pk=pk)
    )


@needs(Right.READ_RECEIPTS)
@costs(Cost.ORDINARY)
def export(request: HttpRequest) -> HttpResponseBase:
    """Ask for a day and a provider, and download that day as an IDD file."""
    reader = caller(request)
    providers = Provider.objects.order_by("id").values_list("id", flat=True)
    form = ExportForm(request.GET or None)
    form.offer([reader.provider_id] if reader.provider_id else list(providers))
    if form.is_valid():
        given = form.cleaned_data
        try:
            return idd_files.day_download(
                reader, given["provider"], given["date"], given["sequence"], timezone.now()
            )
        except Refused as refusal:
            show_refusal(form, refusal)
    status = 400 if form.is_bound else 200
    return render(request, "submissions/idd/export.html", {"form": form}, status=status)
