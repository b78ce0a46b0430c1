from typing import Any

from django import forms

from midp.common.pages.forms import FilterForm
from midp.common.requests import day_field
from midp.runs.models import BalancingKind, PanelDecision, Run, RunStatus, RunType
from midp.runs.settling.publishing import SERVING


class DateInput(forms.DateInput):
    input_type = "date"


class DayForm(forms.Form):
    date = day_field("Date")


class BalancingForm(forms.Form):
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
    settlement_date = day_field("Settlement Day", required=False)
    run_type = forms.ChoiceField(
        label="Type", choices=[("", "Any"), *RunType.choices], required=False
    )
    status = forms.ChoiceField(choices=[("", "Any"), *RunStatus.choices], required=False)


class CompareForm(forms.Form):
    old = forms.ModelChoiceField(Run.objects.all())
    new = forms.ModelChoiceField(Run.objects.all())


class DecisionForm(forms.ModelForm):
    class Meta:
        model = PanelDecision
        fields = ["reference", "decision_date", "notification_date", "timetable"]
        widgets = {"decision_date": DateInput, "notification_date": DateInput}


class PeriodForm(forms.Form):
    period = forms.CharField(
        label="The period, as JSON",
        widget=forms.Textarea({"rows": 12, "spellcheck": "false"}),
        error_messages={"required": "Enter a period."},
    )


class StoredPeriodForm(forms.Form):
    """A period of a day's latest complete run."""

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
