"""A decimal column that is exact on every database."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import DecimalValidator
from django.db import models

MAX_DIGITS = 18  # The most that always fit in 64 bits.

if TYPE_CHECKING:
    DecimalColumn = models.Field[Any, Decimal]
else:
    DecimalColumn = models.Field


class ExactDecimalField(DecimalColumn):
    """A Decimal that is stored as a whole number of its last decimal place.

    So 41.25 with two places is 4125 in SQL, and sums and comparisons are exact. SQLite would keep
    an ordinary decimal column as a float.
    """

    empty_strings_allowed = False

    def __init__(self, *args: Any, places: int, **kwargs: Any) -> None:
        self.places = places
        self.default_validators = [DecimalValidator(MAX_DIGITS, places)]
        super().__init__(*args, **kwargs)

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        return name, path, args, {**kwargs, "places": self.places}

    def db_type(self, connection: object) -> str:
        return "bigint"

    def from_db_value(self, value: int | None, *_: object) -> Decimal | None:
        return None if value is None else Decimal(value).scaleb(-self.places)

    def to_python(self, value: Any) -> Decimal | None:
        if isinstance(value, float):
            raise TypeError(f"{self.name} takes a Decimal, never a float")
        try:
            return None if value is None else Decimal(value)
        except ArithmeticError:
            raise ValidationError("Enter a number.", code="invalid") from None

    def get_prep_value(self, value: Any) -> int | None:
        """Return the whole number to store. Raises ValueError rather than round."""
        number = self.to_python(value)
        if number is None:
            return None
        units = number.scaleb(self.places)
        if units != int(units):
            raise ValueError(f"{self.name} holds {self.places} decimal places, so not {number}")
        return int(units)

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        defaults: dict[str, Any] = {
            "form_class": forms.DecimalField,
            "max_digits": MAX_DIGITS,
            "decimal_places": self.places,
        }
        return super().formfield(*args, **(defaults | kwargs))
