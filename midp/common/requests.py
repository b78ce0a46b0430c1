"""The parts from which each subject declares its requests, for its pages and its API alike."""

from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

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


# "from" cannot be written as an attribute.
_Days: Any = type("_Days", (forms.Form,), {"from": day_field("From"), "to": day_field("To")})


class RangeForm(_Days):
    """Two Settlement Days, both included, which default to the ones given."""

    def __init__(self, query: Any, first: date, last: date, *, longest: int | None) -> None:
        given = {name: value for name, value in query.items() if value}
        super().__init__({"from": first, "to": last} | given)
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
