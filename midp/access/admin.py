from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from midp.access.models import ApiToken, Provider, User, validate_provider_id
from midp.common.admin import ReadOnlyAdmin

admin.site.site_header = admin.site.site_title = "MIDP Portal administration"
admin.site.unregister(Group)  # Roles decide everything.


class ProviderForm(forms.ModelForm):
    def clean_id(self) -> str:
        validate_provider_id(self.cleaned_data["id"])
        return str(self.cleaned_data["id"])


@admin.register(Provider)
class ProviderAdmin(admin.ModelAdmin):
    form = ProviderForm
    fields = list_display = search_fields = ("id", "name")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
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

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # Receipts name their sender. Make the user inactive instead.


@admin.register(ApiToken)
class ApiTokenAdmin(ReadOnlyAdmin):
    fields = list_display = ("name", "user", "created_at", "expires_at", "revoked_at")
    list_filter = ["user__organisation"]
    search_fields = ["name", "user__username"]
    actions = ["revoke"]

    @admin.action(description="Revoke the selected tokens")
    def revoke(self, request: HttpRequest, tokens: QuerySet[ApiToken]) -> None:
        count = tokens.filter(revoked_at=None).update(revoked_at=timezone.now())
        self.message_user(request, f"Tokens revoked: {count}.")
