"""What every API route shares: findings for bad input, UTC instants and paged lists.

A serializer's docstring is published in the OpenAPI document, and its subclasses inherit it. So
notes for developers are comments.
"""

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
from rest_framework.request import Request
from rest_framework.response import Response

from midp.common.dates import check_range
from midp.common.findings import Conflict, Finding, Refused, Severity
from midp.common.requests import check_past
from settlement import calendar

UNESCAPED_PLUS = re.compile(r"(?<=.{16}) (?=\d\d:?\d\d$)")  # In a query it arrives as a space.
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
LONGEST_LIST = 1000
_LARGEST_EXPONENT = 100
_DEEPEST_NESTING = 10  # No serializer reads deeper than this.


class Pagination(pagination.PageNumberPagination):
    """Numbered pages, whose links use the portal's public address."""

    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def get_next_link(self) -> str | None:
        return _on_public_origin(super().get_next_link())

    def get_previous_link(self) -> str | None:
        return _on_public_origin(super().get_previous_link())


def _on_public_origin(link: str | None) -> str | None:
    """Replace a link's scheme and host by `PUBLIC_ORIGIN`, if that is set."""
    if not link or not settings.PUBLIC_ORIGIN:
        return link
    return str(settings.PUBLIC_ORIGIN) + urlsplit(link)._replace(scheme="", netloc="").geturl()


class InstantField(serializers.DateTimeField):
    """A date and time that is given in UTC, and is read as UTC unless it has an offset."""

    def default_timezone(self) -> Any:  # DRF's stubs wrongly expect a string.
        return UTC


class AsOfField(InstantField):
    """The `as_of` parameter: an instant in the past at which to answer."""

    def __init__(self) -> None:
        words = "Answer as the portal would have at this instant. UTC, unless it has an offset."
        super().__init__(required=False, validators=[check_past], help_text=words)

    def to_internal_value(self, value: Any) -> datetime:
        return super().to_internal_value(UNESCAPED_PLUS.sub("+", value))


class RelatedField(serializers.PrimaryKeyRelatedField[Any]):
    """A related record's primary key, which is refused if it holds a NUL character."""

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


class SettlementDateField(serializers.DateField):
    """A date within the range that the settlement calendar covers."""

    def to_internal_value(self, value: date | str) -> date:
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
    def read(cls, request: Request, first: date, last: date, longest: int | None) -> dict[str, Any]:
        """Return the validated query, with `first` and `last` as the default range.

        Raises Refused if the range is backwards or has more than `longest` days.
        """
        query = {"from": first, "to": last} | validated(cls, request.query_params.dict())
        check_range(query["from"], query["to"], longest=longest)
        return query


class RangeAsOfSerializer(RangeSerializer):
    as_of = AsOfField()


def as_of_in(request: Request) -> datetime | None:
    """Return the request's `as_of` parameter, if it has one.

    Read it before the rest of the query, whose defaults depend on that instant.
    """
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


# The body of a response to input that was refused.
class RefusalSerializer(serializers.Serializer[Any]):
    findings = FindingSerializer(many=True)


def validated(serializer: type[serializers.Serializer[Any]], data: object) -> dict[str, Any]:
    """Check a body or a query with a serializer, and return the validated values.

    Bad input raises an exception that `exception_handler` turns into findings.
    """
    bound = serializer(data=_screen_json(data))
    bound.is_valid(raise_exception=True)
    return dict(bound.validated_data)


def _screen_json(value: object, depth: int = 0) -> object:
    """Return a copy of parsed JSON that is safe to give to serializer fields.

    A very long list, or text with half of a surrogate pair, raises Refused. A number with a huge
    exponent becomes text: a field would take minutes to make 1e999999 a whole number, but it
    refuses the text at once.
    """
    if isinstance(value, Decimal) and abs(value.adjusted()) > _LARGEST_EXPONENT:
        return str(value)
    if isinstance(value, str) and _HALF_CHARACTER.search(value):
        raise Refused.because("bad_request", "The JSON holds half of a surrogate pair.")
    if depth >= _DEEPEST_NESTING:
        return value
    if type(value) is dict:  # Not a QueryDict, which must keep its repeated keys.
        return {key: _screen_json(each, depth + 1) for key, each in value.items()}
    if type(value) is list:
        if len(value) > LONGEST_LIST:
            raise Refused.because("bad_request", f"Give no list of over {LONGEST_LIST:,} items.")
        return [_screen_json(each, depth + 1) for each in value]
    return value


def _field_findings(detail: object, field: str | None = None) -> Iterator[Finding]:
    """Flatten DRF's nested errors into findings, each naming its innermost field."""
    if isinstance(detail, dict):
        for name, inner in detail.items():
            is_field = name not in ("non_field_errors", "__all__")
            yield from _field_findings(inner, str(name) if is_field else field)
    elif isinstance(detail, list):
        for inner in detail:
            yield from _field_findings(inner, field)
    else:
        message = f"{field}: {detail}" if field else str(detail)
        yield Finding.error("bad_request", message, column=field)


def exception_handler(error: Exception, context: dict[str, Any]) -> Response | None:
    """Answer bad input with its findings: status 409 for a Conflict, and otherwise 400.

    Any other exception is left to DRF.
    """
    if isinstance(error, RequestDataTooBig):
        error = Refused.because("file_too_large", "The request is too large. Send it in parts.")
    elif isinstance(error, exceptions.ValidationError | exceptions.ParseError):
        error = Refused(_field_findings(error.detail))
    if not isinstance(error, Refused):
        return views.exception_handler(error, context)
    code = status.HTTP_409_CONFLICT if isinstance(error, Conflict) else status.HTTP_400_BAD_REQUEST
    return Response({"findings": [finding.as_json() for finding in error.findings]}, code)
