"""The API routes that download a blank report, a receipt's file or its warnings."""

from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.views import APIView

from midp.access.api.authentication import Public
from midp.access.models import validate_provider_id
from midp.access.permissions import Right, caller
from midp.common.api.base import RefusalSerializer, validated
from midp.common.costs import Cost
from midp.common.dates import parse_day
from midp.common.output.downloads import XLSX, csv_download, file_download
from midp.common.output.spreadsheets import findings_table
from midp.statements.governing import Terms
from midp.submissions.models import Submission
from midp.submissions.obligations.lateness import Lateness
from midp.submissions.output import blank_report
from midp.submissions.output.originals import file_for


class BlankReportSerializer(serializers.Serializer[Any]):
    type = serializers.ChoiceField(blank_report.FILE_TYPES, default="csv")
    provider = serializers.CharField(default=None, validators=[validate_provider_id])


class BlankReport(Public, APIView):
    cost = Cost.ORDINARY

    @extend_schema(
        parameters=[BlankReportSerializer],
        responses={
            (200, "text/csv"): OpenApiTypes.STR,
            (200, XLSX): OpenApiTypes.BINARY,
            400: RefusalSerializer,
        },
    )
    def get(self, request: Request, date: str) -> HttpResponseBase:
        """A daily report to fill in, with the day's periods and their clock times."""
        options = validated(BlankReportSerializer, request.query_params)
        return blank_report.download(parse_day(date), options["provider"], options["type"])


class OriginalFile(APIView):
    readers = Right.READ_RECEIPTS
    cost = Cost.ORDINARY

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The bytes that were received. Of an import, a provider gets its own rows as CSV."""
        submission = get_object_or_404(Submission.visible_to(caller(request)), pk=pk)
        return file_download(*file_for(submission, caller(request).provider_id))


class ReceiptFindings(APIView):
    readers = Right.READ_RECEIPTS
    cost = Cost.ORDINARY

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """A receipt's warnings, as CSV."""
        submission = get_object_or_404(Submission.visible_to(caller(request)), pk=pk)
        return csv_download(
            f"findings-{pk}.csv",
            findings_table(Lateness(Terms.load(), timezone.now()).warnings(submission)),
        )
