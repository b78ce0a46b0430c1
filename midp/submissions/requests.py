"""The forms that declare each request's parameters, once for both its page and its API route."""

from django import forms

from midp.access.models import Provider
from midp.common.requests import ReasonForm, day_field
from midp.submissions.models import Feed
from midp.submissions.output.idd_files import LAST_SEQUENCE


def reason_field(help_text: str, *, required: bool) -> forms.CharField:
    """Return the field in which a provider says why it is changing a submitted value."""
    return forms.CharField(
        label="Reason for the change",
        help_text=help_text,
        required=required,
        error_messages={"required": "Give a reason for the change."},
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
    )


class PeriodDataForm(forms.Form):
    """One period's price and volume, for the BMRA (T1.5A.2(a)).

    The price and volume stay text here, to be checked as a file's cells are.
    """

    settlement_date = day_field(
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
    reason = reason_field("Only needed to change a value that you have submitted.", required=False)


class InabilityForm(forms.Form):
    """A provider's notice that it cannot submit on time (T1.5A.4(a))."""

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
        help_text="Choose one feed or both.",
        choices=Feed.choices,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose what will be late."},
    )
    settlement_date = day_field(
        "First Settlement Day affected", error_messages={"required": "Enter the first day."}
    )
    first_period = forms.IntegerField(
        label="First period affected", help_text="Leave empty for period 1.", required=False
    )
    last_date = day_field(
        "Last Settlement Day affected", help_text="Leave empty for the same day.", required=False
    )
    last_period = forms.IntegerField(
        label="Last period affected", help_text="Leave empty for the day's last.", required=False
    )


class ExcuseForm(ReasonForm):
    """The provider, feed and days for which BSCCo excuses misses, and its reason."""

    provider = forms.ModelChoiceField(
        Provider.objects.all(), error_messages={"required": "Choose the provider."}
    )
    feed = forms.ChoiceField(choices=[("", "Both"), *Feed.choices], required=False)
    first_date = day_field(
        "First Settlement Day", error_messages={"required": "Enter the first day."}
    )
    last_date = day_field("Last Settlement Day", error_messages={"required": "Enter the last day."})
    field_order = ["provider", "feed", "first_date", "last_date"]


class FileOptionsForm(forms.Form):
    """The day and the sheet that a sender may give along with a report."""

    settlement_date = day_field(
        "Settlement Day",
        help_text="Needed if the rows have no dates. Otherwise it picks that day's rows alone.",
        required=False,
    )
    sheet = forms.CharField(
        help_text="Only needed if several sheets of a workbook hold a report.",
        required=False,
        max_length=100,
    )


class CheckOptionsForm(FileOptionsForm):
    """The options of the public file check, which has no signed-in provider."""

    provider = forms.CharField(
        help_text="Only needed if the rows name no provider.", required=False, max_length=8
    )
    allow_gaps = forms.BooleanField(
        label="Allow gaps", help_text="Missing periods are then only a warning.", required=False
    )


class IddExportForm(forms.Form):
    """The sequence number to put in the header of an exported IDD file."""

    sequence = forms.IntegerField(
        label="Sequence number", initial=1, min_value=0, max_value=LAST_SEQUENCE
    )


class WithdrawInabilityForm(forms.Form):
    """The reason, if any, for withdrawing an inability notice."""

    reason = forms.CharField(max_length=2000, required=False, widget=forms.Textarea({"rows": 3}))
