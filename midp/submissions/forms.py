from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from midp.findings import Refused
from midp.submissions.models import Feed
from settlement import calendar


def _reason_field() -> forms.CharField:
    return forms.CharField(
        label="Reason for the change",
        help_text="Only needed if this changes a value that you have already submitted.",
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
    )


def _day_field(label: str, **options: Any) -> forms.DateField:
    return forms.DateField(
        label=label,
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
        validators=[MinValueValidator(calendar.FIRST_DAY), MaxValueValidator(calendar.LAST_DAY)],
        **options,
    )


def show_refusal(form: forms.Form, refusal: Refused) -> None:
    """Put each error beside the field that it is about, or else at the top."""
    for finding in refusal.findings:
        if finding.is_error:
            column = "reason" if finding.code == "reason_required" else finding.column
            form.add_error(column if column in form.fields else None, finding.message)


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Daily report",
        help_text="A CSV file with a date, period, provider, price and volume in each row.",
        allow_empty_file=True,
        max_length=255,
        error_messages={"required": "Choose a file to upload."},
    )
    reason = _reason_field()
    allow_gaps = forms.BooleanField(
        label="Accept this report although some periods are missing",
        help_text="A missing period counts as zero until you send it.",
        required=False,
    )


class PeriodDataForm(forms.Form):
    """The numbers stay text here, to be checked as a file's cells are."""

    settlement_date = _day_field(
        "Settlement Day", error_messages={"required": "Enter the Settlement Day."}
    )
    settlement_period = forms.IntegerField(
        label="Settlement Period", error_messages={"required": "Enter the Settlement Period."}
    )
    price = forms.CharField(
        label="Market Index Price (£/MWh)", error_messages={"required": "Enter the price."}
    )
    volume = forms.CharField(
        label="Market Index Volume (MWh)",
        help_text="Enter 0 if nothing traded.",
        error_messages={"required": "Enter the volume."},
    )
    reason = _reason_field()


class InabilityForm(forms.Form):
    cause = forms.CharField(
        label="What is the cause?",
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
        error_messages={"required": "Say what the cause is."},
    )
    expected_at = forms.DateTimeField(
        label="When do you expect to submit?",
        help_text="UK local time.",
        widget=forms.DateTimeInput({"type": "datetime-local"}),
        error_messages={"required": "Enter when you expect to submit."},
    )
    feeds = forms.MultipleChoiceField(
        label="What will be late?",
        choices=Feed.choices,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose what will be late."},
    )
    settlement_date = _day_field(
        "First Settlement Day affected", error_messages={"required": "Enter the first day."}
    )
    first_period = forms.IntegerField(
        label="First period affected", help_text="Leave empty for period 1.", required=False
    )
    last_date = _day_field(
        "Last Settlement Day affected", help_text="Leave empty for the same day.", required=False
    )
    last_period = forms.IntegerField(
        label="Last period affected", help_text="Leave empty for the day's last.", required=False
    )
