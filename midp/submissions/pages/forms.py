"""The forms that only the submission pages use. Those shared with the API are in `requests`."""

from typing import Any

from django import forms

from midp.access.models import User
from midp.common.findings import Refused
from midp.common.pages.forms import FilterForm
from midp.common.requests import day_field
from midp.reading.limits import check_size, read_upload
from midp.submissions.intake.submit import SubmissionResult, Upload
from midp.submissions.models import Channel, Feed
from midp.submissions.requests import FileOptionsForm, reason_field


class UploadForm(FileOptionsForm):
    """A daily report, as a file or as pasted rows. Once it is valid, `content` holds its bytes."""

    file = forms.FileField(
        label="Daily report",
        help_text="CSV, a workbook, JSON or an IDD file, of up to 25 MB.",
        required=False,
        allow_empty_file=True,
        max_length=255,
    )
    pasted = forms.CharField(
        label="Or paste rows from a spreadsheet",
        help_text="Include the row of headings.",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 4, "spellcheck": "false"}),
    )
    field_order = ["file", "pasted"]

    def clean(self) -> None:
        file, pasted = self.cleaned_data.get("file"), self.cleaned_data.get("pasted", "")
        if self.errors:
            return
        has_file, has_rows = file is not None, bool(pasted.strip())
        if has_file == has_rows:
            both = ", but not both" if file else ""
            self.add_error("file", f"Choose a file or paste some rows{both}.")
            return
        try:
            self.content = pasted.encode() if file is None else read_upload(file)
            check_size(len(self.content))
        except Refused as refusal:
            self.add_error("pasted" if file is None else "file", refusal.findings[0].message)

    @property
    def file_name(self) -> str:
        return getattr(self.cleaned_data["file"], "name", "pasted-rows.txt")

    def upload(self, sender: User) -> Upload:
        """Return the valid form's report as an upload from `sender`."""
        options = {name: self.cleaned_data[name] for name in ("settlement_date", "sheet")}
        return Upload(self.content, self.file_name, sender, Channel.WEB, **options)


class ConfirmForm(forms.Form):
    """Confirms a checked report, asking for a reason or agreement to gaps only if it needs them."""

    def __init__(self, checked: SubmissionResult, *data: Any) -> None:
        super().__init__(*data)
        if any(change.needs_reason for change in checked.changes):
            self.fields["reason"] = reason_field(
                "This changes values that you have submitted. BSCCo and the SAA will be told why.",
                required=True,
            )
        if any(finding.code == "missing_periods" for finding in checked.findings):
            self.fields["allow_gaps"] = forms.BooleanField(
                label="Submit although some periods are missing",
                help_text="A missing period counts as zero until you send it.",
                error_messages={"required": "Add the missing periods, or agree to leave them out."},
            )


class BlankReportForm(forms.Form):
    """The day and file type of a blank report to download."""

    date = day_field("Settlement Day", error_messages={"required": "Enter the Settlement Day."})
    type = forms.ChoiceField(
        label="File type", choices=[("csv", "CSV"), ("xlsx", "Excel")], widget=forms.RadioSelect
    )


class ReceiptFilterForm(FilterForm):
    """Narrows the list of receipts by feed and Settlement Day."""

    feed = forms.ChoiceField(choices=[("", "Both"), *Feed.choices], required=False)
    days__settlement_date = day_field("Settlement Day", required=False)
