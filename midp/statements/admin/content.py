"""The forms and tables on a statement's own page."""

from itertools import zip_longest
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from midp.common.admin import LabelledFormSet, LabelledInline, ReadOnly
from midp.statements.admin.base import admin_link, document_link
from midp.statements.models import Nomination, Product, Representation, Step, Threshold
from midp.statements.models.statement import read_numbers, validate_numbers
from midp.statements.tables import timeband_names
from settlement.methodology import Breach, Methodology, Origin


def _timebands_only(origin: str, timeband_ends: str) -> Methodology:
    """Build a methodology with these timebands and no products, to check input against."""
    return Methodology(Origin(origin), read_numbers(timeband_ends), ())


def _breach_message(breach: Breach) -> str:
    return f"{breach.message} [{breach.clause}]"


class StatementForm(forms.ModelForm):
    """A statement's own fields, with its timebands checked against the Code."""

    def clean_timeband_ends(self) -> str:
        """Check the numbers now, as the model's validators run after `clean` has read them."""
        validate_numbers(self.cleaned_data["timeband_ends"])
        return self.cleaned_data["timeband_ends"]

    def clean(self) -> None:
        super().clean()
        origin = self.cleaned_data.get("timeband_origin")
        ends = self.cleaned_data.get("timeband_ends")
        if origin and ends:
            for breach in _timebands_only(origin, ends).timeband_breaches():
                self.add_error("timeband_ends", _breach_message(breach))


class WeightsInput(forms.Widget):
    """A widget with one box for each timeband's weight, so that the products form a grid."""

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
    """The products of a statement, each with a weight for every timeband."""

    def add_fields(self, form: forms.BaseForm, index: int | None) -> None:
        super().add_fields(form, index)
        origin, ends = self.instance.timeband_origin, self.instance.timeband_ends
        if ends and "weights" in form.fields:
            form.fields["weights"].widget = WeightsInput(
                timeband_names(_timebands_only(origin, ends))
            )
            form.fields["weights"].help_text = "From 0 to 1. Save new timebands to get their boxes."

    def clean(self) -> None:
        """Check every row, changed or not, against the timebands being saved with it."""
        super().clean()
        method = _timebands_only(self.instance.timeband_origin, self.instance.timeband_ends)
        for form in self.forms:
            if form.is_valid() and form.cleaned_data and not form.cleaned_data.get("DELETE"):
                for breach in method.product_breaches(form.instance.as_data()):
                    form.add_error(None, _breach_message(breach))


class NominationInline(LabelledInline):
    model = Nomination


class ProductInline(LabelledInline):
    model = Product
    formset = ProductFormSet


class ThresholdInline(LabelledInline):
    model = Threshold


class RepresentationInline(ReadOnly, admin.TabularInline):
    """The representations received, each with its document and a way to withdraw it."""

    model = Representation
    fields = readonly_fields = ("respondent", "received_date", "text", "file", "standing")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Representation]:
        related = ("withdrawal", "document", "statement")
        return super().get_queryset(request).select_related(*related).defer("document__content")

    @admin.display(description="document")
    def file(self, representation: Representation) -> str:
        return document_link(representation.document)

    @admin.display(description="withdrawal")
    def standing(self, item: Representation) -> str:
        """Say whether it was withdrawn, or offer to record a withdrawal while that is allowed."""
        if hasattr(item, "withdrawal"):
            return str(item.withdrawal)
        if item.pk is None or item.statement.is_approved:
            return "Not withdrawn"
        if not item.statement.is_sealed:  # The form may hold edits, which a link would discard.
            button = '<button class="button" name="_step" value="withdraw/{}">{}</button>'
            return format_html(button, item.pk, "Record withdrawal")
        return admin_link("Record withdrawal", "statement_withdraw", item.statement_id, item.pk)


class StepInline(ReadOnly, admin.TabularInline):
    """The steps that have been taken on a version, oldest first."""

    model = Step
    fields = ["description", "recorded_by"]
