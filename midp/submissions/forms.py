from django import forms


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Daily report",
        help_text="A CSV file with a date, period, provider, price and volume in each row.",
        allow_empty_file=True,
        max_length=255,
        error_messages={"required": "Choose a file to upload."},
    )
    reason = forms.CharField(
        label="Reason for the change",
        help_text="Only needed if this changes a value that you have already submitted.",
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
    )
    allow_gaps = forms.BooleanField(
        label="Accept this report although some periods are missing",
        help_text="A missing period counts as zero until you send it.",
        required=False,
    )
