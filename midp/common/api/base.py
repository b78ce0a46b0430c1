"""What every API route shares: findings for bad input, UTC instants and paged lists."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.db import models
from rest_framework import exceptions, pagination, serializers, status, views
from rest_framework.response import Response

from midp.common.dates import check_range
from midp.common.findings import Conflict, Finding, Refused, Severity
from midp.common.requests import check_past
from settlement import calendar

UNESCAPED_PLUS = re.compile(r"(?<=.{16}) (?=\d\d:?\d\d$)")  # In a query it arrives as a space.
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
LONGEST_LIST = 1000


class Pagination(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def get_next_link(self) -> str | None:
        return _on_public_origin(super().get_next_link())

    def get_previous_link(self) -> str | None:
        return _on_public_origin(super().get_previous_link())


def _on_public_origin(link: str | None) -> str | None:
    if not link or not settings.PUBLIC_ORIGIN:
        return link
    return str(settings.PUBLIC_ORIGIN) + urlsplit(link)._replace(scheme="", netloc="").geturl()


class InstantField(serializers.DateTimeField):
    def default_timezone(self) -> Any:
        return UTC


class AsOfField(InstantField):
    def __init__(self) -> None:
        words = "Answer as the portal would have at this instant. UTC, unless it has an offset."
        super().__init__(required=False, validators=[check_past], help_text=words)

    def to_internal_value(self, value: Any) -> Any:
        return super().to_internal_value(UNESCAPED_PLUS.sub("+", value))


class RelatedField(serializers.PrimaryKeyRelatedField[Any]):
    def to_internal_value(self, data: Any) -> Any:
        if "\0" in str(data):  # PostgreSQL would raise.
            self.fail("incorrect_type", data_type=type(data).__name__)
        return super().to_internal_value(data)


class ModelSerializer(serializers.ModelSerializer[Any]):
    """Gives instants in UTC, though pages and admin show UK time."""

    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.DateTimeField: InstantField,
    }
    serializer_related_field = RelatedField

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(_screen_json(data))


class SettlementDateField(serializers.DateField):
    def to_internal_value(self, value: Any) -> Any:
        day = super().to_internal_value(value)
        if not calendar.FIRST_DAY <= day <= calendar.LAST_DAY:
            raise serializers.ValidationError(
                f"Give a date from {calendar.FIRST_DAY} to {calendar.LAST_DAY}."
            )
        return day


class RangeSerializer(serializers.Serializer[Any]):
    """Two Settlement Days, both included."""

    def get_fields(self) -> dict[str, Any]:
        days = {name: SettlementDateField(required=False) for name in ("from", "to")}
        return days | super().get_fields()

    @classmethod
    def read(cls, request: Any, first: date, last: date, longest: int | None) -> dict[str, Any]:
        query = {"from": first, "to": last} | validated(cls, request.query_params.dict())
        check_range(query["from"], query["to"], longest=longest)
        return query


class RangeAsOfSerializer(RangeSerializer):
    as_of = AsOfField()


def as_of_in(request: Any) -> datetime | None:
    """Read it ahead of the rest of a query, whose defaults are those of that instant."""
    given = {key: text for key, text in request.query_params.items() if key == "as_of"}
    return validated(RangeAsOfSerializer, given).get("as_of")


class FindingSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    severity = serializers.ChoiceField(list(Severity))
    message = serializers.CharField()
    clause = serializers.CharField(required=False)
    line = serializers.IntegerField(required=False)
    column = serializers.CharField(required=False)
    provider = serializers.CharField(required=False)
    settlement_date = serializers.DateField(required=False)
    settlement_period = serializers.IntegerField(required=False)
    given = serializers.CharField(required=False, allow_blank=True)
    expected = serializers.CharField(required=False)


class RefusalSerializer(serializers.Serializer[Any]):
    findings = FindingSerializer(many=True)


def validated(serializer: type[serializers.Serializer[Any]], data: Any) -> dict[str, Any]:
    bound = serializer(data=_screen_json(data))
    bound.is_valid(raise_exception=True)
    return dict(bound.validated_data)


def _screen_json(value: Any, depth: int = 0) -> Any:
    """A field would take minutes to make 1e999999 a whole number, but refuses its text at once."""
    if isinstance(value, Decimal) and abs(value.adjusted()) > 100:
        return str(value)
    if isinstance(value, str) and _HALF_CHARACTER.search(value):
        raise Refused.because("bad_request", "The JSON holds half of a surrogate pair.")
    if type(value) is dict and depth < 10:
        return {key: _screen_json(each, depth + 1) for key, each in value.items()}
    if type(value) is list and depth < 10:
        if len(value) > LONGEST_LIST:
            raise Refused.because("bad_request", f"Give no list of over {LONGEST_LIST:,} items.")
        return [_screen_json(each, depth + 1) for each in value]
    return value


def _field_findings(detail: Any, field: str | None = None) -> Iterator[Finding]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _field_findings(
                inner, field if name in ("non_field_errors", "__all__") else str(name)
            )
    elif isinstance(detail, list):
        for inner in detail:
            yield from _field_findings(inner, field)
    else:
        message = f"{field}: {detail}" if field else str(detail)
        yield Finding.error("bad_request", message, column=field)


def exception_handler(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, RequestDataTooBig):
        error = Refused.because("file_too_large", "The request is too large. Send it in parts.")
    elif isinstance(error, exceptions.ValidationError | exceptions.ParseError):
        error = Refused(_field_findings(error.detail))
    if not isinstance(error, Refused):
        return views.exception_handler(error, context)
    code = status.HTTP_409_CONFLICT if isinstance(error, Conflict) else status.HTTP_400_BAD_REQUEST
    return Response({"findings": [finding.as_json() for finding in error.findings]}, code)
