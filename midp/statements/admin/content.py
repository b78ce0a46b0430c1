"""The forms and tables on a statement's own page."""

from itertools import zip_longest
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from midp.common.admin import LabelledFormSet, Lines, ReadOnly
from midp.statements.admin.base import admin_link, document_link
from midp.statements.models import Nomination, Product, Representation, Step, Threshold
from midp.statements.models.statement import read_numbers, validate_numbers
from midp.statements.tables import timeband_names
from settlement.methodology import Breach, Methodology, Origin


def _methodology(origin: str, timeband_ends: str) -> Methodology:
    return Methodology(Origin(origin), read_numbers(timeband_ends), ())


def _explain(breach: Breach) -> str:
    return f"{breach.message} [{breach.clause}]"


class StatementForm(forms.ModelForm):
    def clean_timeband_ends(self) -> str:
        """The model's own validators run too late for the checks that read these numbers."""
        validate_numbers(self.cleaned_data["timeband_ends"])
        return self.cleaned_data["timeband_ends"]

    def clean(self) -> None:
        super().clean()
        origin, ends = map(self.cleaned_data.get, ("timeband_origin", "timeband_ends"))
        if origin and ends:
            for breach in _methodology(origin, ends).timeband_breaches():
                self.add_error("timeband_ends", _explain(breach))


class WeightsInput(forms.Widget):
    """A box for each timeband, which makes the products a grid."""

    def __init__(self, bands: list[str]) -> None:
        super().__init__()
        self.bands = bands

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        weights = [each.strip() for each in value.split(",")] if value else []
        cells = zip_longest(self.bands, weights, fillvalue="")
        box = '<label><span>{}</span><input name="{}" value="{}" inputmode="decimal"></label>'
        boxes = format_html_join("", box, ((band or "Spare", name, w) for band, w in cells))
        return format_html('<div class="weights">{}</div>', boxes)

    def value_from_datadict(self, data: Any, files: Any, name: str) -> str:
        return ", ".join(each.strip() for each in data.getlist(name)).rstrip(", ")


class ProductFormSet(LabelledFormSet):
    def add_fields(self, form: forms.BaseForm, index: int | None) -> None:
        super().add_fields(form, index)
        origin, ends = self.instance.timeband_origin, self.instance.timeband_ends
        if ends and "weights" in form.fields:
            form.fields["weights"].widget = WeightsInput(timeband_names(_methodology(origin, ends)))
            form.fields["weights"].help_text = "From 0 to 1. Save new timebands to get their boxes."

    def clean(self) -> None:
        """Every row, changed or not, must fit the timebands being saved with it."""
        super().clean()
        method = _methodology(self.instance.timeband_origin, self.instance.timeband_ends)
        for form in self.forms:
            if form.is_valid() and form.cleaned_data and not form.cleaned_data.get("DELETE"):
                for breach in method.product_breaches(form.instance.as_data()):
                    form.add_error(None, _explain(breach))


class NominationInline(Lines):
    model = Nomination


class ProductInline(Lines):
    model = Product
    formset = ProductFormSet


class ThresholdInline(Lines):
    model = Threshold


class RepresentationInline(ReadOnly, admin.TabularInline):
    model = Representation
    fields = readonly_fields = ("respondent", "received_date", "text", "file", "standing")

    def get_queryset(self, request: HttpRequest) -> Any:
        related = ("withdrawal", "document", "statement")
        return super().get_queryset(request).select_related(*related).defer("document__content")

    @admin.display(description="document")
    def file(self, representation: Representation) -> str:
        return document_link(representation.document)

    @admin.display(description="withdrawal")
    def standing(self, item: Representation) -> str:
        if hasattr(item, "withdrawal"):
            return str(item.withdrawal)
        if item.pk is None or item.statement.is_approved:
            return "Not withdrawn"
        if not item.statement.is_sealed:  # The form may hold edits, which a link would discard.
            button = '<button class="button" name="_step" value="withdraw/{}">{}</button>'
            return format_html(button, item.pk, "Record withdrawal")
        return admin_link("Record withdrawal", "statement_withdraw", item.statement_id, item.pk)


class StepInline(ReadOnly, admin.TabularInline):
    model = Step
    fields = ["description", "recorded_by"]
