"""The forms of the pages for runs."""

from typing import Any

from django import forms

from midp.common.pages.forms import FilterForm
from midp.common.requests import day_field
from midp.runs.models import BalancingKind, PanelDecision, Run, RunStatus, RunType
from midp.runs.settling.publishing import SERVING


class DateInput(forms.DateInput):
    """A date input that browsers show with a date picker."""

    input_type = "date"


class DayForm(forms.Form):
    date = day_field("Date")


class BalancingForm(forms.Form):
    """Asks for a file of balancing data, its day, and which of `kinds` it is."""

    date = day_field("Settlement Day", error_messages={"required": "Enter the Settlement Day."})
    file = forms.FileField(
        label="Balancing data",
        help_text="JSON, CSV or a workbook, of up to 25 MB.",
        error_messages={"required": "Choose a file."},
    )

    def __init__(self, kinds: list[BalancingKind], *data: Any) -> None:
        super().__init__(*data)
        uses = {"settlement": "Settlement runs", "indicative": "Indicative prices"}
        self.fields["kind"] = forms.TypedChoiceField(
            label="What is it for?",
            choices=[(kind, uses[kind]) for kind in kinds],
            coerce=BalancingKind,
            initial=kinds[0],
            widget=forms.RadioSelect,
        )


class RunFilterForm(FilterForm):
    """Narrows the list of runs."""

    settlement_date = day_field("Settlement Day", required=False)
    run_type = forms.ChoiceField(
        label="Type", choices=[("", "Any"), *RunType.choices], required=False
    )
    status = forms.ChoiceField(choices=[("", "Any"), *RunStatus.choices], required=False)


class CompareForm(forms.Form):
    """Names the two runs to compare."""

    old = forms.ModelChoiceField(Run.objects.all())
    new = forms.ModelChoiceField(Run.objects.all())


class DecisionForm(forms.ModelForm):
    """Asks for the Panel's decision behind an ad hoc run."""

    class Meta:
        model = PanelDecision
        fields = ["reference", "decision_date", "notification_date", "timetable"]
        widgets = {"decision_date": DateInput, "notification_date": DateInput}


class PeriodForm(forms.Form):
    """Asks for a period to price, as JSON."""

    period = forms.CharField(
        label="The period, as JSON",
        widget=forms.Textarea({"rows": 12, "spellcheck": "false"}),
        error_messages={"required": "Enter a period."},
    )


class StoredPeriodForm(forms.Form):
    """Asks for a day and a period, and sets `run` to the latest run that has a result for it.

    Runs that are void or were cut off early are passed over.
    """

    date = day_field("Settlement Day")
    period = forms.IntegerField(label="Settlement Period", min_value=1, max_value=50)

    def clean(self) -> None:
        if self.errors:
            return
        day, period = self.cleaned_data["date"], self.cleaned_data["period"]
        runs = Run.objects.filter(SERVING, settlement_date=day, periods__settlement_period=period)
        if (run := runs.order_by("id").last()) is None:
            raise forms.ValidationError(f"No complete run has period {period} of {day}.")
        self.run = run
