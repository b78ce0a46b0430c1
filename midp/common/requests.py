"""Form fields, forms and filters from which subjects declare requests, for pages and API alike."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any

import django_filters
from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import QuerySet
from django.utils import timezone

from midp.common.dates import check_range
from midp.common.findings import Refused
from settlement import calendar


def day_field(label: str, **options: Any) -> forms.DateField:
    """Return a form field with a date picker, for a day that the settlement calendar covers."""
    return forms.DateField(
        label=label,
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
        validators=[MinValueValidator(calendar.FIRST_DAY), MaxValueValidator(calendar.LAST_DAY)],
        **options,
    )


def show_refusal(form: forms.BaseForm, refusal: Refused) -> None:
    """Add a refusal's errors to a form, each beside the field that it names or else at the top."""
    for finding in refusal.findings:
        if finding.is_error:
            column = "reason" if finding.code == "reason_required" else finding.column
            form.add_error(column if column in form.fields else None, finding.message)


class ReasonForm(forms.Form):
    """Asks why something is being done."""

    reason = forms.CharField(
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
        error_messages={"required": "Give the reason."},
    )


# "from" cannot be written as an attribute.
_Days: Any = type("_Days", (forms.Form,), {"from": day_field("From"), "to": day_field("To")})


class RangeForm(_Days):
    """Asks for a range of Settlement Days, with both ends included.

    `first` and `last` are the defaults, and `longest` is the most days that may be asked for.
    """

    def __init__(
        self, query: Mapping[str, object], first: date, last: date, *, longest: int | None
    ) -> None:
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


CLOCK_SKEW = timedelta(minutes=5)


def check_past(instant: datetime) -> None:
    """Raise ValidationError for an instant in the future or before the calendar starts.

    A caller's clock may be up to `CLOCK_SKEW` ahead of ours.
    """
    if not calendar.day_start(calendar.FIRST_DAY) <= instant <= timezone.now() + CLOCK_SKEW:
        raise forms.ValidationError(f"Give an instant from {calendar.FIRST_DAY} to now.")


class AsOfForm(forms.Form):
    """Asks for an instant in the past at which to answer."""

    as_of = forms.DateTimeField(
        label="As it stood at (UK time)",
        required=False,
        validators=[check_past],
        widget=forms.DateTimeInput({"type": "datetime-local", "step": "1"}),
    )


class IdFilter(django_filters.NumberFilter):
    """A filter on an id, which takes only whole numbers."""

    field_class = forms.IntegerField


class DayRangeFilter(django_filters.FilterSet):
    """Filters records by Settlement Day, with `from` and `to` both included.

    `day_field` is the look-up from a record to its day.
    """

    day_field = "settlement_date"

    @classmethod
    def get_filters(cls) -> dict[str, django_filters.Filter]:
        """Declare `from` and `to`. They do nothing here: `filter_queryset` applies them."""
        bounds = {"from": "The first Settlement Day", "to": "The last Settlement Day"}
        return super().get_filters() | {
            name: django_filters.DateFilter(label=label, method=lambda records, *_: records)
            for name, label in bounds.items()
        }

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        first, last = (self.form.cleaned_data.get(name) for name in ("from", "to"))
        if first or last:
            days = first or date.min, last or date.max
            check_range(*days)
            # Test both bounds on one day, or a receipt with days on either side would match.
            within = queryset.model._base_manager.filter(**{f"{self.day_field}__range": days})
            queryset = queryset.filter(pk__in=within.values("pk"))
        return super().filter_queryset(queryset)
