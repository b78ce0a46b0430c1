"""Base classes for the Django admin."""

from django import forms
from django.contrib import admin
from django.http import HttpRequest


class ReadOnly:
    """A mixin that stops an admin page or inline from adding, changing or deleting.

    It is for records that only a use case may write.
    """

    def has_add_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False


class ReadOnlyAdmin(ReadOnly, admin.ModelAdmin):
    """An admin page that only shows its records."""


class LabelledFormSet(forms.BaseInlineFormSet):
    """An inline formset whose inputs each have an `aria-label`.

    Django leaves the inputs of a tabular inline without names for a screen reader.
    """

    def add_fields(self, form: forms.BaseForm, index: int | None) -> None:
        super().add_fields(form, index)
        for field in form.fields.values():
            if not field.widget.is_hidden:
                # The admin wraps the widget of a related record in another.
                widget = field.widget.widget if hasattr(field.widget, "widget") else field.widget
                widget.attrs["aria-label"] = field.label


class LabelledInline(admin.TabularInline):
    """A tabular inline with labelled inputs and one blank row."""

    formset = LabelledFormSet
    extra = 1
