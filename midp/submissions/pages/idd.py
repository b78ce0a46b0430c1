from django import forms
from django.core.paginator import Paginator
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from midp.access.api.authentication import caller
from midp.access.models import Provider
from midp.access.pages.guard import for_roles
from midp.common.findings import Refused
from midp.common.pages.forms import show_refusal
from midp.submissions.api.receipts import RECEIPT_READERS
from midp.submissions.models import IddExchange
from midp.submissions.output import idd_files
from midp.submissions.pages.forms import BlankReportForm


class ExportForm(forms.Form):
    date = BlankReportForm.base_fields["date"]
    provider = forms.ChoiceField()
    sequence = forms.IntegerField(
        label="Sequence number", initial=1, min_value=0, max_value=idd_files.LAST_SEQUENCE
    )

    def offer(self, providers: list[str]) -> None:
        self.fields["provider"] = forms.ChoiceField(choices=[(each, each) for each in providers])


@for_roles(*RECEIPT_READERS)
def exchanges(request: HttpRequest) -> HttpResponse:
    page = Paginator(IddExchange.visible_to(caller(request)), 50).get_page(request.GET.get("page"))
    return render(request, "submissions/idd/exchanges.html", {"page": page})


@for_roles(*RECEIPT_READERS)
def exchange(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(IddExchange.visible_to(caller(request)), pk=pk)
    return render(request, "submissions/idd/exchange.html", {"exchange": found})


@for_roles(*RECEIPT_READERS)
def response(request: HttpRequest, pk: int) -> FileResponse:
    return idd_files.response(get_object_or_404(IddExchange.visible_to(caller(request)), pk=pk))


@for_roles(*RECEIPT_READERS)
def export(request: HttpRequest) -> HttpResponseBase:
    reader = caller(request)
    providers = Provider.objects.order_by("id").values_list("id", flat=True)
    form = ExportForm(request.GET or None)
    form.offer([reader.provider_id] if reader.provider_id else list(providers))
    if form.is_valid():
        given = form.cleaned_data
        try:
            return idd_files.day(
                reader, given["provider"], given["date"], given["sequence"], timezone.now()
            )
        except Refused as refusal:
            show_refusal(form, refusal)
    status = 400 if form.is_bound else 200
    return render(request, "submissions/idd/export.html", {"form": form}, status=status)
