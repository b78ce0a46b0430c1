"""The API routes for reports, trades, evidence, monthly reports and verifications."""

from collections.abc import Callable
from typing import Any, TypeVar

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, parsers, serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from midp.access.permissions import Right, caller
from midp.common.api.base import ModelSerializer, validated
from midp.common.api.requests import query_of, with_fields_of
from midp.common.costs import Cost
from midp.common.output.downloads import XLSX, csv_download, file_download
from midp.oversight.api.report_schemas import SHAPES
from midp.oversight.models import MonthlyReport, Verification
from midp.oversight.report import FILE_TYPES, report_file
from midp.oversight.requests import (
    LARGEST_TRADES_BODY,
    REPORTS,
    DaysForm,
    TradesForm,
    evidence_file,
)
from midp.oversight.verification import verify

_Form = TypeVar("_Form", bound=forms.Form)


# The query parameters that choose the format of a report.
class FileSerializer(serializers.Serializer[Any]):
    type = serializers.ChoiceField(["json", *FILE_TYPES], default="json")
    table = serializers.CharField(required=False, help_text="Which table, for CSV.")


@with_fields_of(TradesForm, optional=["provider"])
class TradesSerializer(serializers.Serializer[Any]):
    """`provider` is needed unless a provider asks."""


class TradesOutputSerializer(serializers.Serializer[Any]):
    give = serializers.ChoiceField(
        ["json", "xlsx", "reasons", "report"],
        default="json",
        help_text="`reasons` is CSV with a row for each trade; `report` is CSV ready to submit.",
    )


def _responses(name: str) -> dict[tuple[int, str], object]:
    """Describe a report's JSON, CSV and workbook responses for the OpenAPI document."""
    return {
        (200, "application/json"): SHAPES[name],
        (200, "text/csv"): OpenApiTypes.STR,
        (200, XLSX): OpenApiTypes.BINARY,
    }


def _require_valid(form: _Form) -> _Form:
    if not form.is_valid():
        errors: dict[str, Any] = form.errors
        raise serializers.ValidationError(errors)
    return form


def report_view(name: str) -> Callable[..., HttpResponseBase]:
    """Build the API view for the report of this name in `REPORTS`."""

    class ReportView(APIView):
        readers = Right.READ_OVERSIGHT
        cost = Cost.REPORT

        @extend_schema(
            description=REPORTS[name].__doc__,
            parameters=[query_of(REPORTS[name]), FileSerializer],
            responses=_responses(name),
        )
        def get(self, request: Request) -> HttpResponseBase:
            query = request.query_params
            file = validated(FileSerializer, query.dict())
            form = _require_valid(REPORTS[name](query, caller(request).provider_id, timezone.now()))
            if file["type"] == "json":
                first, last = form.days
                return Response({"from": first, "to": last} | form.report().as_json())
            return report_file(name, form.report(), file["type"], file.get("table"))

    return ReportView.as_view()


class TradesView(APIView):
    writers = Right.READ_OVERSIGHT
    cost = Cost.REPORT
    largest_body = LARGEST_TRADES_BODY
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(
        request=TradesSerializer,
        parameters=[TradesOutputSerializer],
        responses=_responses("trades"),
    )
    def post(self, request: Request) -> HttpResponseBase:
        """Market Index Data from a file of trades (T1.5.2(b)). Nothing is stored."""
        give = validated(TradesOutputSerializer, request.query_params.dict())["give"]
        form = TradesForm(caller(request), request.data, request.FILES)
        calculation = _require_valid(form).calculate()
        if give == "reasons":
            return csv_download("trades.csv", calculation.reasons())
        if give == "report":
            return file_download("from-trades.csv", calculation.daily_report(), "text/csv")
        if give == "xlsx":
            return report_file("trades", calculation.report(), give, None)
        return Response(calculation.report().as_json())


class Evidence(APIView):
    readers = Right.READ_OVERSIGHT
    cost = Cost.REPORT

    @extend_schema(
        parameters=[query_of(DaysForm)], responses={(200, "application/zip"): OpenApiTypes.BINARY}
    )
    def get(self, request: Request) -> HttpResponseBase:
        """Original files, receipts, statements and runs, with a manifest of hashes."""
        form = DaysForm(request.query_params, caller(request).provider_id, timezone.now())
        return evidence_file(_require_valid(form))


class MonthlyReportSerializer(ModelSerializer):
    credits = serializers.CharField(help_text="Pounds.")

    class Meta:
        model = MonthlyReport
        exclude = ["opening_only"]


class MonthlyReports(generics.ListAPIView[MonthlyReport]):
    """Each provider's months as they were issued, latest first. A provider sees its own."""

    readers = Right.READ_OVERSIGHT
    cost = Cost.ORDINARY
    queryset = MonthlyReport.objects.none()
    serializer_class = MonthlyReportSerializer
    filterset_fields = ["month", "provider"]

    def get_queryset(self) -> QuerySet[MonthlyReport]:
        return MonthlyReport.visible_to(caller(self.request))


class VerificationSerializer(ModelSerializer):
    problems = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Verification
        fields = ["id", "requested_at", "finished_at", "problems"]


class Verifications(viewsets.ReadOnlyModelViewSet[Verification]):
    """Checks of the whole record for tampering, newest first."""

    readers = writers = Right.OVERSEE
    cost = Cost.ORDINARY
    queryset = Verification.objects.all()
    serializer_class = VerificationSerializer

    @extend_schema(request=None, responses={202: VerificationSerializer})
    def create(self, request: Request) -> Response:
        """Ask a worker to do what `midp-portal verify` does."""
        verification = verify.request_verification(caller(request), clock=timezone.now)
        return Response(VerificationSerializer(verification).data, status.HTTP_202_ACCEPTED)
