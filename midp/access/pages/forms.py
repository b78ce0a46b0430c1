"""The forms of the account pages."""

from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms

from midp.access.mail import queue_link, reset_key
from midp.access.models import Organisation, Role, User


class NewPasswordHints(forms.BaseForm):
    """Plainer words for Django's pair of fields for a new password."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        first, second = (field for name, field in self.fields.items() if name[-1] in "12")
        first.help_text = (
            "At least 8 characters. Not only numbers, a common password or your own name."
        )
        second.label, second.help_text = "Type it again", ""


class SignInForm(auth_forms.AuthenticationForm):
    error_messages = auth_forms.AuthenticationForm.error_messages | {
        "invalid_login": "The username or password is wrong. Capital letters matter in both."
    }


class ChangePasswordForm(NewPasswordHints, auth_forms.PasswordChangeForm):
    pass


class NewPasswordForm(NewPasswordHints, auth_forms.SetPasswordForm):
    pass


class ResetForm(auth_forms.PasswordResetForm):
    def send_mail(self, _subject: str, _body: str, context: Any, *args: Any, **kwargs: Any) -> None:  # type: ignore[override]
        user = context["user"]
        queue_link(
            user.email, "Choose a new password", "access/reset.txt", reset_key(user), user=user
        )


class JoinForm(NewPasswordHints, auth_forms.UserCreationForm):
    class Meta:
        model = User
        fields = ["first_name", "last_name", "username"]
        labels = {"first_name": "First name (optional)", "last_name": "Last name (optional)"}
        help_texts = {"username": "You will sign in with this. Use letters, digits and @ . + - _"}
        field_classes = {"username": auth_forms.UsernameField}


class OrganisationField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.id} (provider)" if obj.role == Role.MIDP else str(obj)


class InviteForm(forms.Form):
    email = forms.EmailField(label="Their email address", max_length=254)
    organisation = OrganisationField(
        Organisation.objects.all(),
        empty_label="Choose one",
        help_text="This decides their role. Everyone at BSCCo is an administrator.",
    )


class CodeForm(forms.Form):
    code = forms.CharField(
        max_length=40,
        help_text="The 6 digits in your authenticator app, or one of your recovery codes.",
        widget=forms.TextInput({"autocomplete": "one-time-code", "spellcheck": "false"}),
        error_messages={"required": "Enter a code."},
    )


class FirstCodeForm(CodeForm):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["code"].help_text = "The 6 digits that the app now shows."
        self.fields["code"].widget.attrs["inputmode"] = "numeric"


class TokenForm(forms.Form):
    name = forms.CharField(
        max_length=100,
        help_text="Say what will use it, such as Nightly upload.",
        error_messages={"required": "Give the token a name."},
    )
    days = forms.TypedChoiceField(
        label="When should it expire?",
        choices=[(30, "In 30 days"), (90, "In 90 days"), (365, "In a year"), (0, "Never")],
        coerce=int,
        initial=365,
        widget=forms.RadioSelect,
    )

    def expires_at(self, now: datetime) -> datetime | None:
        days = self.cleaned_data["days"]
        return now + timedelta(days=days) if days else None
