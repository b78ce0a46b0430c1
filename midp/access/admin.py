"""Admin for providers, users, tokens and invitations."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django_otp.plugins.otp_static.admin import StaticDevice
from django_otp.plugins.otp_totp.admin import TOTPDevice

from midp.access import invitations, tokens, two_step
from midp.access.models import ApiToken, Invitation, Provider, User, validate_provider_id
from midp.access.tokens import is_service_user
from midp.common.admin import ReadOnlyAdmin
from midp.common.costs import Cost, costs

admin.site.unregister(Group)  # Roles decide everything.
admin.site.unregister([StaticDevice, TOTPDevice])  # Their pages would show people's secret keys.


class ProviderForm(forms.ModelForm):
    """The form for a provider, which shows a badly formed id as an error on its field."""

    def clean_id(self) -> str:
        validate_provider_id(self.cleaned_data["id"])
        return str(self.cleaned_data["id"])


@admin.register(Provider)
class ProviderAdmin(admin.ModelAdmin):
    form = ProviderForm
    fields = list_display = search_fields = ("id", "name")

    def get_readonly_fields(self, request: HttpRequest, obj: object = None) -> list[str]:
        return ["id"] if obj else []


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin):
    fieldsets = [
        (None, {"fields": ["username", "password", "organisation", "is_active"]}),
        ("Contact", {"fields": ["first_name", "last_name", "email"]}),
    ]
    add_fieldsets = [
        (None, {"fields": ["username", "email", "organisation", "password1", "password2"]})
    ]
    list_display = ["username", "email", "organisation", "is_active", "last_login"]
    list_filter = ["organisation", "is_active"]
    actions = ["reset_two_step"]

    @costs(Cost.ORDINARY, write=Cost.PASSWORD)
    def add_view(self, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().add_view(*args, **kwargs)

    @costs(Cost.ORDINARY, write=Cost.PASSWORD)
    def user_change_password(self, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().user_change_password(*args, **kwargs)

    def get_readonly_fields(self, request: HttpRequest, obj: User | None = None) -> list[str]:
        """Fix a service user's name and organisation, because it is looked up by them."""
        return ["username", "organisation"] if obj and is_service_user(obj) else []

    @admin.action(description="Reset two-step sign-in for the selected users")
    def reset_two_step(self, request: HttpRequest, users: QuerySet[User]) -> None:
        """Turn off two-step sign-in for the selected users, other than the one who asks."""
        if any(user == request.user for user in users):
            message = "Your own needs a code: turn it off on your account page."
            self.message_user(request, message, messages.WARNING)
        enrolled = [user for user in users if user != request.user and two_step.device_id(user)]
        for user in enrolled:
            two_step.turn_off(user)
            self.log_change(request, user, "Reset two-step sign-in.")
        self.message_user(request, f"Users reset: {len(enrolled)}.")

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False  # Receipts name their sender. Make the user inactive instead.


@admin.register(ApiToken)
class ApiTokenAdmin(ReadOnlyAdmin):
    fields = list_display = ("name", "user", "created_at", "expires_at", "revoked_at")
    list_filter = ["user__organisation"]
    search_fields = ["name", "user__username"]
    actions = ["revoke"]

    @admin.action(description="Revoke the selected tokens")
    def revoke(self, request: HttpRequest, chosen: QuerySet[ApiToken]) -> None:
        count = tokens.revoke(chosen, timezone.now())
        self.message_user(request, f"Tokens revoked: {count}.")


@admin.register(Invitation)
class InvitationAdmin(ReadOnlyAdmin):
    fields = list_display = (
        "email",
        "organisation",
        "invited_by",
        "expires_at",
        "withdrawn_at",
        "accepted_as",
    )
    list_filter = ["organisation"]
    search_fields = ["email"]
    actions = ["withdraw"]

    def has_add_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return True

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """Send the Add button to the page that mails an invitation."""
        return redirect("invite")

    @admin.action(description="Withdraw the selected invitations")
    def withdraw(self, request: HttpRequest, chosen: QuerySet[Invitation]) -> None:
        count = invitations.withdraw(chosen, timezone.now())
        self.message_user(request, f"Invitations withdrawn: {count}.")
