"""Registers the `day` URL converter."""

from datetime import date

from django.urls import register_converter

from midp.common.dates import parse_day
from midp.common.findings import Refused


class DayConverter:
    """A Settlement Day in a URL. A date that the calendar does not cover gives 404."""

    regex = "[0-9]{4}-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        try:
            return parse_day(value)
        except Refused:
            raise ValueError(value) from None

    def to_url(self, value: date | str) -> str:
        return str(value)


register_converter(DayConverter, "day")
