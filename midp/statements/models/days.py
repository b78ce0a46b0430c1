"""The days that standing data may name."""

from datetime import date

from django.core.exceptions import ValidationError

from settlement.calendar import FIRST_DAY, LAST_DAY


def validate_day(day: date) -> None:
    """Raise ValidationError if the day is outside the calendar's range."""
    if not FIRST_DAY <= day <= LAST_DAY:
        raise ValidationError(f"Enter a date from {FIRST_DAY} to {LAST_DAY}.")
