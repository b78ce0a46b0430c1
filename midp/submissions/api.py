from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from midp.access.api import Public, caller
from midp.access.models import Role
from midp.common.api import RefusalSerializer, validated
from midp.common.dates import parse_day
from midp.statements.governing import Terms
from midp.submissions import serializers
from midp.submissions.effective import effective_between
from midp.submissions.models import Channel, Submission
from midp.submissions.submit import Outcome, Upload, submit_report
from settlement import calendar

RECEIPT_READERS = (Role.MIDP, Role.BSCCO, Role.SAA, Role.AUDITOR)
SUBMIT_RESPONSES = {
    200: serializers.UnstoredSerializer,
    201: serializers.ReceiptSerializer,
    400: RefusalSerializer,
}


def receipt_response(upload: Upload, outcome: Outcome) -> Response:
    if outcome.submission is None:
        body = {"id": None, "sha256": upload.sha256, "received_at": None, "late": outcome.late}
    else:
        body = dict(serializers.ReceiptSerializer(outcome.submission).data)
    return Response(
        body | {"findings": [finding.as_json() for finding in outcome.findings]},
        status.HTTP_201_CREATED if outcome.created else status.HTTP_200_OK,
    )


class SubmissionFilter(django_filters.FilterSet):
    provider = django_filters.CharFilter("provider_id")
    settlement_date = django_filters.DateFilter("days__settlement_date")

    class Meta:
        model = Submission
        fields = ["feed", "late"]


class Submissions(viewsets.ReadOnlyModelViewSet[Submission]):
    """Receipts, newest first. A provider sees its own."""

    readers = RECEIPT_READERS
    writers = (Role.MIDP,)
    parser_classes = [parsers.MultiPartParser]
    serializer_class = serializers.ReceiptSerializer
    filterset_class = SubmissionFilter
    queryset = Submission.objects.none()

    def get_queryset(self) -> QuerySet[Submission]:
        visible = Submission.visible_to(caller(self.request))
        return visible.select_related("sent_by").prefetch_related("days")

    @extend_schema(request=serializers.UploadSerializer, responses=SUBMIT_RESPONSES)
    def create(self, request: Request) -> Response:
        """Submit a daily report (T1.5A.2(b)). It is stored whole or not at all."""
        form = validated(serializers.UploadSerializer, request.data)
        file, dry_run = form.pop("file"), form.pop("dry_run")
        upload = Upload(file.read(), file.name, caller(request), Channel.API, **form)
        return receipt_response(upload, submit_report(upload, clock=timezone.now, dry_run=dry_run))


class MarketIndexDay(Public, APIView):
    @extend_schema(responses={200: serializers.MarketIndexDaySerializer, 400: RefusalSerializer})
    def get(self, request: Request, date: str) -> Response:
        """Each nominated provider's effective price and volume (T4.4.4B), and the market price."""
        day = parse_day(date)
        periods = effective_between(day, day, terms=Terms.load(), now=timezone.now())
        return Response({"settlement_date": day, "periods": [p.as_json() for p in periods]})


class CalendarDay(Public, APIView):
    @extend_schema(responses={200: serializers.CalendarDaySerializer, 400: RefusalSerializer})
    def get(self, request: Request, date: str) -> Response:
        """A Settlement Day's periods and the deadline for its daily report."""
        day, terms = parse_day(date), Terms.load()
        periods: list[dict[str, Any]] = [
            {
                "settlement_period": period,
                "start": calendar.period_start(day, period),
                "end": calendar.period_end(day, period),
                "gate_closure": calendar.gate_closure(day, period),
            }
            for period in calendar.periods(day)
        ]
        return Response(
            {
                "settlement_date": day,
                "period_count": len(periods),
                "business_day": calendar.is_business_day(day, terms.holidays),
                "daily_report_deadline": terms.daily_report_deadline(day),
                "periods": periods,
            }
        )
