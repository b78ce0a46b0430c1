from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest


class ReadOnly:
    """For an admin page or inline that shows records which only a use case may write."""

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ReadOnlyAdmin(ReadOnly, admin.ModelAdmin):
    pass


class LabelledFormSet(forms.BaseInlineFormSet):
    """Django leaves the inputs of a tabular inline without names for a screen reader."""

    def add_fields(self, form: forms.BaseForm, index: int | None) -> None:
        super().add_fields(form, index)
        for field in form.fields.values():
            if not field.widget.is_hidden:
                widget: Any = field.widget  # One for a related record is wrapped.
                getattr(widget, "widget", widget).attrs["aria-label"] = field.label


class Lines(admin.TabularInline):
    formset = LabelledFormSet
    extra = 1
