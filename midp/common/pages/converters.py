"""Parts of an address. One that does not convert is a page that does not exist."""

from datetime import date

from django.urls import register_converter

from midp.common.dates import parse_day
from midp.common.findings import Refused


class DayConverter:
    regex = "[0-9]{4}-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        try:
            return parse_day(value)
        except Refused:
            raise ValueError(value) from None

    def to_url(self, value: date | str) -> str:
        return str(value)


register_converter(DayConverter, "day")
