"""The parameters for starting a run, which its page and its API route share."""

from typing import Any

from django import forms

from midp.common.requests import day_field
from midp.runs.models import RunType


class StartRunForm(forms.Form):
    """Asks for the Settlement Day and the type of a run."""

    date = day_field("Settlement Day", error_messages={"required": "Enter the Settlement Day."})
    run_type = forms.ChoiceField(
        label="Type of run",
        choices=RunType.choices,
        widget=forms.RadioSelect,
        error_messages={"required": "Choose the type of run."},
    )

    def __init__(self, *data: Any) -> None:
        super().__init__(*data)
        self.fields["run_type"].widget.choices = [
            (x.value, f"{x.value}: {x.label}") for x in RunType
        ]
