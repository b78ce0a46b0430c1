"""The forms of the account pages."""

from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms

from midp.access.mail import queue_link, reset_key
from midp.access.models import Organisation, Role, User


class NewPasswordHints(forms.BaseForm):
    """A mixin that gives shorter hints to Django's pair of fields for a new password."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Django calls them password1 and password2, or new_password1 and new_password2.
        first, second = (field for name, field in self.fields.items() if name.endswith(("1", "2")))
        first.help_text = (
            "At least 8 characters. Not only numbers, a common password or your own name."
        )
        second.label, second.help_text = "Type it again", ""


class SignInForm(auth_forms.AuthenticationForm):
    """Asks for a username and password."""

    error_messages = auth_forms.AuthenticationForm.error_messages | {
        "invalid_login": "The username or password is wrong. Capital letters matter in both."
    }


class ChangePasswordForm(NewPasswordHints, auth_forms.PasswordChangeForm):
    """Asks a signed-in user for their old password and a new one."""


class NewPasswordForm(NewPasswordHints, auth_forms.SetPasswordForm):
    """Asks the holder of a reset link for a new password."""


class ResetForm(auth_forms.PasswordResetForm):
    """Asks for an email address, and sends the reset link through the outbox."""

    def send_mail(self, _subject: str, _body: str, context: Any, *args: Any, **kwargs: Any) -> None:  # type: ignore[override]
        user = context["user"]
        queue_link(
            user.email, "Choose a new password", "access/reset.txt", reset_key(user), user=user
        )


class JoinForm(NewPasswordHints, auth_forms.UserCreationForm):
    """Asks an invited person for their name, a username and a password."""

    class Meta:
        model = User
        fields = ["first_name", "last_name", "username"]
        labels = {"first_name": "First name (optional)", "last_name": "Last name (optional)"}
        help_texts = {"username": "You will sign in with this. Use letters, digits and @ . + - _"}
        field_classes = {"username": auth_forms.UsernameField}


class OrganisationField(forms.ModelChoiceField):
    """A choice of organisation, in which providers are marked as such."""

    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.id} (provider)" if obj.role == Role.MIDP else str(obj)


class InviteForm(forms.Form):
    """Asks whom to invite, and into which organisation."""

    email = forms.EmailField(label="Their email address", max_length=254)
    organisation = OrganisationField(
        Organisation.objects.all(),
        empty_label="Choose one",
        help_text="This decides their role. Everyone at BSCCo is an administrator.",
    )


class CodeForm(forms.Form):
    """Asks for a code from the authenticator app, or a recovery code."""

    code = forms.CharField(
        max_length=40,
        help_text="The 6 digits in your authenticator app, or one of your recovery codes.",
        widget=forms.TextInput({"autocomplete": "one-time-code", "spellcheck": "false"}),
        error_messages={"required": "Enter a code."},
    )


class FirstCodeForm(CodeForm):
    """Asks for the code that shows that an authenticator app has been set up."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["code"].help_text = "The 6 digits that the app now shows."
        self.fields["code"].widget.attrs["inputmode"] = "numeric"


class TokenForm(forms.Form):
    """Asks for a new token's name and lifetime."""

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
        """Return when the token is to expire, or None for never."""
        days = self.cleaned_data["days"]
        return now + timedelta(days=days) if days else None
