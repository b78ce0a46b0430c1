"""The forms and tables on a statement's own page."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from midp.common.admin import ReadOnly
from midp.statements.admin.base import admin_link, document_link
from midp.statements.models import Nomination, Product, Representation, Step, Threshold
from midp.statements.models.statement import read_numbers, validate_numbers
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


class ProductFormSet(forms.BaseInlineFormSet):
    def clean(self) -> None:
        """Every row, changed or not, must fit the timebands being saved with it."""
        super().clean()
        method = _methodology(self.instance.timeband_origin, self.instance.timeband_ends)
        for form in self.forms:
            if form.is_valid() and form.cleaned_data and not form.cleaned_data.get("DELETE"):
                for breach in method.product_breaches(form.instance.as_data()):
                    form.add_error(None, _explain(breach))


class NominationInline(admin.TabularInline):
    model = Nomination
    extra = 1


class ProductInline(admin.TabularInline):
    model = Product
    formset = ProductFormSet
    extra = 1


class ThresholdInline(admin.TabularInline):
    model = Threshold
    extra = 1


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
        return admin_link("Record withdrawal", "statement_withdraw", item.statement_id, item.pk)


class StepInline(ReadOnly, admin.TabularInline):
    model = Step
    fields = ["description", "recorded_by"]
