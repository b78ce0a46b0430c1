"""Serializers made from Django forms, so that a request's parameters are declared only once."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from django import forms
from rest_framework import serializers

from midp.common.api.base import InstantField, SettlementDateField
from midp.common.requests import ReasonForm

_Serializer = TypeVar("_Serializer", bound=type[serializers.Serializer[Any]])


def with_fields_of(
    form: type[forms.Form],
    *,
    optional: Collection[str] = (),
    renamed: Mapping[str, str] | None = None,
) -> Callable[[_Serializer], _Serializer]:
    """Return a class decorator that gives a serializer the fields of a form.

    Fields named in `optional` are not required. `renamed` maps a form's name for a field to the
    API's. A field that the serializer declares itself takes precedence.
    """

    def decorate(serializer: _Serializer) -> _Serializer:
        fields = {}
        for name, field in form.base_fields.items():
            api_name = (renamed or {}).get(name, name)
            fields[api_name] = _serializer_field(field, field.required and name not in optional)
        serializer._declared_fields = fields | serializer._declared_fields
        return serializer

    return decorate


def query_of(form: type[forms.Form]) -> type[serializers.Serializer[Any]]:
    """Return a serializer that describes a form as a query whose every part is optional.

    It is only for the OpenAPI document. The form itself does the checking.
    """
    blank = type(f"{form.__name__}Query", (serializers.Serializer,), {})
    return with_fields_of(form, optional=form.base_fields)(blank)


def _serializer_field(field: Any, required: bool) -> serializers.Field[Any, Any, Any, Any]:
    """Return the serializer field that corresponds to a form field."""
    common: dict[str, Any] = {"required": required, "help_text": field.help_text or field.label}
    match field:
        case forms.FileField():
            limits: dict[str, Any] = {
                "allow_empty_file": field.allow_empty_file,
                "max_length": field.max_length,
            }
            return serializers.FileField(**limits, **common)
        case forms.DateField():
            return SettlementDateField(**common)
        case forms.DateTimeField():
            return InstantField(**common | {"help_text": "UTC, unless it has an offset."})
        case forms.BooleanField():
            return serializers.BooleanField(**common)
        case forms.DecimalField():
            return serializers.DecimalField(field.max_digits, field.decimal_places, **common)
        case forms.IntegerField():
            limits = {"min_value": field.min_value, "max_value": field.max_value}
            return serializers.IntegerField(**limits, **common)
        case forms.ModelChoiceField():
            if field.to_field_name is not None:  # Such records are chosen by a number.
                return serializers.IntegerField(**common)
            return serializers.CharField(**common)
        case forms.MultipleChoiceField():
            return serializers.ListField(child=_choice_field(field), **common)
        case forms.ChoiceField():
            return _choice_field(field, **common)
    return serializers.CharField(max_length=field.max_length, allow_blank=not required, **common)


def _choice_field(field: Any, **options: Any) -> serializers.ChoiceField:
    """Return a serializer field with a form field's choices, less the blank one."""
    choices = [(value, label) for value, label in field.choices if value]
    return serializers.ChoiceField(choices, **options)


@with_fields_of(ReasonForm)
class ReasonSerializer(serializers.Serializer[Any]):
    pass
