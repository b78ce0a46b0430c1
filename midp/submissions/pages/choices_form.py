"""The form by which a sender says how to read a file, while looking at its first rows."""

from collections.abc import Iterable
from typing import Any

from django import forms

from midp.common.findings import Finding, Refused
from midp.reading import zones
from midp.reading.choices import IGNORE, STATUS, Choices, Marks, reference_to
from midp.reading.excerpts import excerpt
from midp.submissions.intake.submit import Upload
from midp.submissions.layouts.columns import CHOOSABLE, ROW_PER_PERIOD
from midp.submissions.layouts.first_rows import FirstRows
from midp.submissions.layouts.options import parse_choices
from midp.submissions.layouts.wide import MEASURE
from midp.submissions.models import Channel, HeldUpload
from midp.submissions.requests import CheckOptionsForm, FileOptionsForm

# The errors that an answer to the form can put right.
_ANSWERABLE = {
    *("no_header", "missing_column", "no_such_column", "repeated_column", "column_disagrees"),
    *("ambiguous_start_time", "bad_start_time", "start_time_mismatch", "bad_zone"),
    *("bad_status", "sheet_ambiguous", "no_rows_for_date"),
}
_TITLES = {key: ROW_PER_PERIOD[key].title for key in CHOOSABLE}
_USES = [*_TITLES.items(), (STATUS, "Whether the row stands"), (IGNORE, "Not needed")]
_USUAL_ZONES = ("Europe/London", "UTC", zones.CENTRAL_EUROPE)


def is_answerable(findings: Iterable[Finding], choices: Choices) -> bool:
    """Return whether a file's errors might be put right by saying how to read it.

    If choices have been made already, any error may be their fault.
    """
    # No choice can supply the column that a wide report needs to tell prices from volumes.
    errors = [each for each in findings if each.is_error and each.expected != MEASURE]
    return any(choices or each.code in _ANSWERABLE for each in errors)


def _zone_choices() -> list[tuple[str, str | list[tuple[str, str]]]]:
    """Return the zones to offer: the usual ones first, then the rest as a group."""
    others = [(name, name) for name in zones.iana_names() if name not in _USUAL_ZONES]
    usual = [(name, zones.zone_in_words(name)) for name in _USUAL_ZONES]
    return [("", "As the file shows"), *usual, ("Other zones", others)]


def _column_field(position: int) -> str:
    """Return the name of the form field for a column of the file."""
    return f"column_{position + 1}"


class ChoicesForm(FileOptionsForm):
    """Asks what each of a file's columns holds, and how to read its times.

    Once it is valid, `choices` holds the answers. A column left as it is adds none.
    """

    zone = forms.ChoiceField(
        label="Time zone",
        help_text="For times that give no zone of their own.",
        choices=_zone_choices,
        required=False,
    )
    times = forms.ChoiceField(
        label="Each time is",
        choices=[
            ("", "As the file shows"),
            *((each.value, f"The {each} of its period") for each in Marks),
        ],
        required=False,
    )
    field_order = ["zone", "times"]

    def __init__(self, top: FirstRows, made: Choices, *data: Any, **initial: Any) -> None:
        """Add a field for each column of `top`, starting from the choices already `made`."""
        chosen = made.positions(top.headings)
        initial |= {_column_field(at): field for at, field in chosen.items()}
        initial |= {"zone": made.zone, "times": made.times}
        super().__init__(*data)
        # The page may also hold the upload form, whose fields have the same names.
        self.initial, self.auto_id = initial, "reading_%s"
        self.top = top
        if not top.sheet:
            self.fields["sheet"].widget = forms.HiddenInput()
        for at, heading in enumerate(top.headings):
            known = _TITLES.get(top.fields.get(at, ""))
            self.fields[_column_field(at)] = forms.ChoiceField(
                label=excerpt(heading) or f"Column {at + 1}",
                choices=[("", f"({known})" if known else "Not chosen"), *_USES],
                required=False,
            )

    def column_fields(self) -> list[forms.BoundField]:
        """Return the fields that stand above the file's columns."""
        return [each for each in self if each.name.startswith("column_")]

    def other_fields(self) -> list[forms.BoundField]:
        """Return the visible fields that are not for a column."""
        return [each for each in self.visible_fields() if not each.name.startswith("column_")]

    def clean(self) -> None:
        given = self.cleaned_data
        columns: list[str] = []
        taken: set[str] = set()
        for at in range(len(self.top.headings)):
            field = given.get(_column_field(at), "")
            if field in taken:
                self.add_error(_column_field(at), f"Choose only one {_TITLES[field]} column.")
            elif field:
                columns.append(f"{field}={reference_to(at, self.top.headings)}")
                if field in CHOOSABLE:  # Any number of columns may be ignored, or give a status.
                    taken.add(field)
        try:
            self.choices = parse_choices(given.get("zone"), given.get("times"), columns)
        except Refused as refusal:
            self.add_error(None, refusal.findings[0].message)


class HeldChoicesForm(ChoicesForm):
    """The choices for a provider's held upload, which it may ask to have remembered."""

    remember = forms.BooleanField(
        label="Remember these choices for files with the same headings",
        help_text="They are kept when you confirm, in place of any before, and apply by API too.",
        required=False,
    )

    def upload(self, held: HeldUpload) -> Upload:
        """Return the held file as a new upload, with this form's answers in place of its own."""
        return Upload(
            bytes(held.content),
            held.file_name,
            held.sent_by,
            Channel.WEB,
            choices=self.choices,
            settlement_date=self.cleaned_data["settlement_date"],
            sheet=self.cleaned_data["sheet"],
            remember=self.cleaned_data.get("remember", False),
        )


class CarriedChoicesForm(ChoicesForm, CheckOptionsForm):
    """The choices for the public check, which stores nothing.

    Hidden fields carry the file itself, and the name of the sheet whose rows were shown.
    """

    carried = forms.CharField(widget=forms.HiddenInput)
    shown_sheet = forms.CharField(widget=forms.HiddenInput, required=False)
