"""A short row of exact numbers, kept as it is typed: "1, 1, 0.5, 0"."""

from decimal import Decimal

from django.core.validators import RegexValidator

_NUMBER = r"[0-9]{1,4}(\.[0-9]{1,6})?"

validate_numbers = RegexValidator(
    rf"\A{_NUMBER}( *, *{_NUMBER})*\Z",
    "Enter numbers of zero or more, separated by commas, such as 1, 0.5, 0.",
)


def read_numbers(text: str) -> tuple[Decimal, ...]:
    return tuple(map(Decimal, text.split(","))) if text else ()
