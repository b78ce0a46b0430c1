"""The public API routes: the datasets, the approved statements and the file check.

The docstrings of views and serializers are published in the OpenAPI document.
"""

import io
import json
from collections.abc import Callable, Iterable
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import generics, parsers, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from midp.access.api.authentication import Public
from midp.access.rate_limits import FormThrottle
from midp.common.api.base import (
    FindingSerializer,
    ModelSerializer,
    RangeAsOfSerializer,
    as_of_in,
    validated,
)
from midp.common.api.requests import with_fields_of
from midp.common.costs import Cost
from midp.common.findings import Finding
from midp.common.output.tables import as_json
from midp.publication.datasets import LONGEST_RANGE_DAYS, Dataset, download, last_30_days
from midp.publication.file_check import CheckedFile, check_file
from midp.reading.limits import read_upload
from midp.statements.governing import approved_statements
from midp.statements.models import Statement
from midp.statements.text import statement_text
from midp.submissions.api.readings import ChoicesSerializer, ReadingSerializer, pop_choices
from midp.submissions.layouts import ReportRow
from midp.submissions.requests import CheckOptionsForm

View = Callable[..., HttpResponseBase]


def dataset_views(dataset: Dataset) -> tuple[View, View]:
    """Return a dataset's two views: one gives pages of JSON, and the other the whole as CSV."""
    fields: dict[str, Any] = {
        key: serializers.CharField(allow_null=True, allow_blank=True, help_text=heading)
        for key, heading in dataset.columns.items()
    }
    fields |= {
        "settlement_date": serializers.DateField(),
        "settlement_period": serializers.IntegerField(),
    }
    row = inline_serializer(dataset.name.title().replace("-", "") + "Row", fields)

    @extend_schema(
        description=f"{dataset.about} The last 30 days by default, and 366 at most.",
        parameters=[RangeAsOfSerializer],
    )
    class Rows(Public, generics.ListAPIView[Any]):
        cost = Cost.BY_RANGE
        serializer_class = type(row)
        filter_backends = ()

        def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
            query = RangeAsOfSerializer.read(
                request, *last_30_days(dataset, as_of_in(request)), LONGEST_RANGE_DAYS
            )
            # DRF pages a list too, though its stubs ask for a QuerySet.
            rows: Any = list(
                dataset.rows(query["from"], query["to"], timezone.now(), query.get("as_of"))
            )
            return self.get_paginated_response(as_json(self.paginate_queryset(rows)))

    class Csv(Public, APIView):
        cost = Cost.BY_RANGE

        @extend_schema(
            parameters=[RangeAsOfSerializer], responses={(200, "text/csv"): OpenApiTypes.STR}
        )
        def get(self, request: Request) -> HttpResponseBase:
            """The same rows as CSV, for a range of any length."""
            query = RangeAsOfSerializer.read(
                request, *last_30_days(dataset, as_of_in(request)), None
            )
            return download(dataset, query["from"], query["to"], query.get("as_of"))

    return Rows.as_view(), Csv.as_view()


class StatementSerializer(ModelSerializer):
    text = serializers.SerializerMethodField()

    class Meta:
        model = Statement
        fields = ["version", "title", "effective_date", "approval_reference", "text"]

    def get_text(self, statement: Statement) -> str:
        return statement_text(statement)


class Statements(Public, viewsets.ReadOnlyModelViewSet[Statement]):
    """Every approved version of the Market Index Definition Statement (T1.5.7)."""

    cost = Cost.ORDINARY
    queryset = approved_statements()
    serializer_class = StatementSerializer
    lookup_field = "version"


@with_fields_of(CheckOptionsForm)
class FileToCheckSerializer(ChoicesSerializer):
    file = serializers.FileField(allow_empty_file=True)


class ReportRowSerializer(serializers.Serializer[Any]):
    settlement_date = serializers.DateField()
    settlement_period = serializers.IntegerField()
    provider = serializers.CharField()
    price = serializers.CharField()
    volume = serializers.CharField()


# Describes the answer of `Check` for OpenAPI. `_checked_json` writes it.
class CheckedSerializer(serializers.Serializer[Any]):
    rows = ReportRowSerializer(many=True)
    findings = FindingSerializer(many=True)
    reading = ReadingSerializer()


class Check(Public, APIView):
    cost = Cost.UNPACKING
    parser_classes = [parsers.MultiPartParser]
    throttle_classes = [FormThrottle]

    @extend_schema(request=FileToCheckSerializer, responses=CheckedSerializer)
    def post(self, request: Request) -> HttpResponse:
        """What `midp-portal validate --json` says of a file. Nothing is stored."""
        form = validated(FileToCheckSerializer, request.data)
        choices = pop_choices(form)
        checked = check_file(read_upload(form.pop("file")), **form, choices=choices)
        return HttpResponse(_checked_json(checked), "application/json")


def _checked_json(checked: CheckedFile) -> bytes:
    """Return a checked file's rows, findings and reading as JSON.

    It is written a row at a time, as the largest file's rows would take several times its size if
    all were made into dictionaries at once.
    """
    body = io.BytesIO()

    def write_items(items: Iterable[ReportRow | Finding]) -> None:
        for index, item in enumerate(items):
            if index:
                body.write(b",")
            body.write(json.dumps(item.as_json()).encode())

    body.write(b'{"rows":[')
    write_items(checked.rows)
    body.write(b'],"findings":[')
    write_items(checked.findings)
    body.write(b'],"reading":' + json.dumps(checked.reading).encode() + b"}")
    return body.getvalue()
