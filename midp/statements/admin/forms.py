"""The forms of the standing data pages. A step's fields are named for its use case's arguments."""

from datetime import date
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from midp.statements.documents import Attachment
from midp.statements.models import Review, Statement
from midp.statements.models.days import validate_day

LARGEST_DOCUMENT_MIB = 20


def day_field(**options: Any) -> forms.DateField:
    """Build a date picker that accepts only days in the calendar's range."""
    widget = forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(widget=widget, validators=[validate_day], **options)


def text_field(**options: Any) -> forms.CharField:
    """Build a field for several lines of text."""
    return forms.CharField(widget=forms.Textarea(attrs={"rows": 6, "cols": 70}), **options)


def line_field(max_length: int, **options: Any) -> forms.CharField:
    """Build a field for one line of text."""
    widget = forms.TextInput(attrs={"class": "vTextField"})
    return forms.CharField(max_length=max_length, widget=widget, **options)


class AttachmentField(forms.FileField):
    """An optional upload of limited size, whose cleaned value is an `Attachment` or None."""

    def __init__(self, label: str = "Document") -> None:
        help_text = f"Optional. Up to {LARGEST_DOCUMENT_MIB} MiB."
        super().__init__(label=label, required=False, max_length=255, help_text=help_text)

    def clean(self, *args: Any, **kwargs: Any) -> Attachment | None:
        upload: UploadedFile | None = super().clean(*args, **kwargs)
        if not upload:
            return None
        if (upload.size or 0) > LARGEST_DOCUMENT_MIB * 2**20:
            raise forms.ValidationError(f"Choose a file of {LARGEST_DOCUMENT_MIB} MiB or less.")
        return Attachment(upload.name or "document", upload.read())


class DraftForm(forms.Form):
    """The arguments of `start_draft`."""

    title = line_field(200)


class ConsultationForm(forms.Form):
    """The arguments of `open_consultation`."""

    closing_date = day_field(help_text="The last day for representations.")


class RepresentationForm(forms.Form):
    """The arguments of `record_representation`."""

    respondent = line_field(200, help_text="The Party or other interested party.")
    received_date = day_field()
    text = text_field(required=False)
    attachment = AttachmentField()


class WithdrawalForm(forms.Form):
    """The arguments of `withdraw_representation`."""

    withdrawal_date = day_field()


class DeterminationForm(forms.Form):
    """The arguments of `record_determination`."""

    reference = line_field(200, help_text="The Panel's paper or minute.")
    determination_date = day_field()
    effective_date = day_field(help_text="The first Settlement Day that it is to govern.")


class SendBackForm(forms.Form):
    """The arguments of `send_back`."""

    reason = text_field()


class ApprovalForm(forms.Form):
    """The arguments of `record_approval`."""

    reference = line_field(200, help_text="The reference of the Authority's approval.")
    effective_date = day_field(help_text="As the Authority approved it (T1.5.6(a)).")
    # The confirming tick box, which the template draws once it has days to show.
    confirmed_date = forms.DateField(required=False, widget=forms.HiddenInput)


class RecordReviewForm(forms.Form):
    """The arguments of `record_review`."""

    review_date = day_field()
    trigger = forms.ChoiceField(choices=Review.Trigger.choices)
    outcome = forms.ChoiceField(choices=Review.Outcome.choices)
    conclusions = text_field()


class AmendmentForm(forms.Form):
    """The arguments of `amend_contract`."""

    reference = line_field(100)
    effective_date = day_field()
    summary = text_field()
    attachment = AttachmentField()


class RenewalForm(forms.Form):
    """The arguments of `renew_contract`."""

    reference = line_field(100)
    last_date = day_field(required=False, help_text="Blank for no end.")
    attachment = AttachmentField()


class TerminationForm(forms.Form):
    """The arguments of `terminate_contract`."""

    termination_date = day_field(help_text="The first Settlement Day that it no longer covers.")
    reason = text_field()


class PreviewForm(forms.Form):
    """The day whose thresholds are to be previewed."""

    day = day_field(label="Settlement Day")

    def chosen(self) -> date | None:
        """Return the day, or None if the form is not valid."""
        return self.cleaned_data["day"] if self.is_valid() else None


class ComparisonForm(forms.Form):
    """The version to compare another with."""

    against = forms.ModelChoiceField(
        Statement.objects.all(), label="Compare with", empty_label=None
    )
