"""What the pages' forms share."""

from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from midp.common.dates import check_range
from midp.common.findings import Refused
from settlement import calendar


def day_field(label: str, **options: Any) -> forms.DateField:
    return forms.DateField(
        label=label,
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
        validators=[MinValueValidator(calendar.FIRST_DAY), MaxValueValidator(calendar.LAST_DAY)],
        **options,
    )


def posted(request: HttpRequest) -> tuple[Any, ...]:
    """A form's arguments: none, unless it has been sent."""
    return (request.POST, request.FILES) if request.method == "POST" else ()


def show_refusal(form: forms.BaseForm, refusal: Refused) -> None:
    """Put each error beside the field that it is about, or else at the top."""
    for finding in refusal.findings:
        if finding.is_error:
            column = "reason" if finding.code == "reason_required" else finding.column
            form.add_error(column if column in form.fields else None, finding.message)


class ReasonForm(forms.Form):
    reason = forms.CharField(
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
        error_messages={"required": "Give the reason."},
    )


def ask(
    request: HttpRequest, form: forms.BaseForm, title: str, button: str, about: str = ""
) -> HttpResponse:
    """A page that is one short form."""
    context = {"form": form, "title": title, "button": button, "about": about}
    return render(request, "ask.html", context, status=400 if form.is_bound else 200)


class FilterForm(forms.Form):
    """Its fields are named for the look-ups that narrow a list."""

    def chosen(self) -> dict[str, Any]:
        return (
            {k: value for k, value in self.cleaned_data.items() if value} if self.is_valid() else {}
        )


class RangeForm(forms.Form):
    """Two Settlement Days, both included, which default to the ones given."""

    def __init__(self, query: Any, first: date, last: date, *, longest: int | None) -> None:
        given = {name: value for name, value in query.items() if value}
        super().__init__({"from": first, "to": last} | given)
        self.fields = {"from": day_field("From"), "to": day_field("To")} | self.fields
        self.longest = longest

    def clean(self) -> None:
        if not self.errors:
            try:
                check_range(*self.days, longest=self.longest)
            except Refused as refusal:
                show_refusal(self, refusal)

    @property
    def days(self) -> tuple[date, date]:
        return self.cleaned_data["from"], self.cleaned_data["to"]
