from django import forms

from midp.runs.models import PanelDecision, Run
from midp.statements.models.days import validate_day


class DateInput(forms.DateInput):
    input_type = "date"


class DayForm(forms.Form):
    date = forms.DateField(validators=[validate_day], widget=DateInput(format="%Y-%m-%d"))


class CompareForm(forms.Form):
    old = forms.ModelChoiceField(Run.objects.all())
    new = forms.ModelChoiceField(Run.objects.all())


class DecisionForm(forms.ModelForm):
    class Meta:
        model = PanelDecision
        fields = ["reference", "decision_date", "notification_date", "timetable"]
        widgets = {"decision_date": DateInput, "notification_date": DateInput}
