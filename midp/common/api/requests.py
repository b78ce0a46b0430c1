"""A request's parameters are declared once, as a form. This gives the API its version of them."""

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
    """Give a serializer the form's fields, to check JSON and to describe it for OpenAPI."""

    def decorate(serializer: _Serializer) -> _Serializer:
        fields = {
            (renamed or {}).get(name, name): _serializer_field(
                field, field.required and name not in optional
            )
            for name, field in form.base_fields.items()
        }
        serializer._declared_fields = fields | serializer._declared_fields
        return serializer

    return decorate


def query_of(form: type[forms.Form]) -> type[serializers.Serializer[Any]]:
    """For OpenAPI alone, where the form itself checks a query whose every part has a default."""
    blank = type(f"{form.__name__}Query", (serializers.Serializer,), {})
    return with_fields_of(form, optional=form.base_fields)(blank)


def _serializer_field(field: Any, required: bool) -> serializers.Field[Any, Any, Any, Any]:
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
            by_number = field.to_field_name is not None
            return (serializers.IntegerField if by_number else serializers.CharField)(**common)
        case forms.MultipleChoiceField():
            return serializers.ListField(child=_choice_field(field), **common)
        case forms.ChoiceField():
            return _choice_field(field, **common)
    return serializers.CharField(max_length=field.max_length, allow_blank=not required, **common)


def _choice_field(field: Any, **options: Any) -> serializers.ChoiceField:
    return serializers.ChoiceField([choice for choice in field.choices if choice[0]], **options)


@with_fields_of(ReasonForm)
class ReasonSerializer(serializers.Serializer[Any]):
    pass
