from django import forms


class ApprovalForm(forms.Form):
    reference = forms.CharField(
        max_length=200, help_text="The reference of the Authority's approval."
    )
    effective_date = forms.DateField(
        widget=forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d"),
        help_text="The first Settlement Day that this version governs (T1.5.6(a)).",
    )
