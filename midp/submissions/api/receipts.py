from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, parsers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from midp.access.api.authentication import Public
from midp.access.permissions import Right, caller
from midp.common.api.base import Pagination, RefusalSerializer, as_of_in, validated
from midp.common.api.parsers import ExactJSONParser
from midp.common.arrival import arrived_at
from midp.common.costs import Cost
from midp.common.dates import parse_day, today_as_of
from midp.common.findings import Refused
from midp.common.requests import DayRangeFilter
from midp.reading.limits import read_upload
from midp.statements.governing import Terms
from midp.submissions.api import serializers
from midp.submissions.api.market_day import market_day, market_days
from midp.submissions.api.readings import pop_choices
from midp.submissions.intake.idd_exchange import Answered
from midp.submissions.intake.submit import SubmissionResult, Upload, submit_period, submit_report
from midp.submissions.middleware import receives
from midp.submissions.models import Channel, Feed, InabilityNotice, Submission
from midp.submissions.obligations import inability
from midp.submissions.obligations.lateness import Lateness
from settlement import calendar

SUBMIT_RESPONSES = {
    200: serializers.UnstoredSerializer,
    201: serializers.NewReceiptSerializer,
    400: serializers.RefusedReportSerializer,
}


def receipt_response(outcome: SubmissionResult, sha256: str | None = None) -> Response:
    body: dict[str, Any]
    if outcome.submission is None:
        body = {"id": None, "sha256": sha256, "received_at": None, "late": outcome.late}
    else:
        body = dict(serializers.ReceiptSerializer(outcome.submission).data)
    if outcome.exchange:
        body["idd"] = serializers.IddAnswerSerializer(outcome.exchange).data
    body["findings"] = [finding.as_json() for finding in outcome.findings]
    body["reading"] = outcome.reading
    if outcome.remembered_as:
        body["remembered_as"] = outcome.remembered_as
    return Response(body, status.HTTP_201_CREATED if outcome.created else status.HTTP_200_OK)


class SubmissionFilter(DayRangeFilter):
    day_field = "days__settlement_date"
    provider = django_filters.CharFilter("provider_id")
    settlement_date = django_filters.DateFilter("days__settlement_date")
    late = django_filters.BooleanFilter(method="by_lateness")

    class Meta:
        model = Submission
        fields = ["feed"]

    def by_lateness(
        self, receipts: QuerySet[Submission], _: str, late: bool
    ) -> QuerySet[Submission]:
        condition = Lateness(Terms.load(), timezone.now()).late_receipts
        return receipts.filter(condition if late else ~condition)


@receives(Feed.DAILY)
class Submissions(viewsets.ReadOnlyModelViewSet[Submission]):
    """Receipts, newest first. A provider sees its own."""

    readers = Right.READ_RECEIPTS
    writers = Right.SUBMIT
    cost = Cost.ORDINARY
    write_cost = Cost.RECEIVING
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
        choices = pop_choices(form)
        upload = Upload(
            read_upload(file),
            file.name,
            caller(request),
            Channel.API,
            **form,
            arrived_at=arrived_at(request),
            choices=choices,
        ).with_remembered_choices()
        try:
            outcome = submit_report(upload, clock=timezone.now, dry_run=dry_run)
        except Answered as refusal:
            body = {
                "findings": [finding.as_json() for finding in refusal.findings],
                "idd": serializers.IddAnswerSerializer(refusal.exchange).data,
            }
            return Response(body, status.HTTP_400_BAD_REQUEST)
        return receipt_response(outcome, upload.sha256)


@receives(Feed.PERIOD)
class PeriodData(APIView):
    writers = Right.SUBMIT
    cost = Cost.RECEIVING
    parser_classes = [ExactJSONParser]

    @extend_schema(request=serializers.PeriodDataSerializer, responses=SUBMIT_RESPONSES)
    def post(self, request: Request) -> Response:
        """Submit one period's price and volume for the BMRA (T1.5A.2(a))."""
        content, sender = request.body, caller(request)
        given = validated(serializers.PeriodDataSerializer, request.data)
        if given.pop("provider", sender.provider_id) != sender.provider_id:
            message = f"This token submits for {sender.provider_id} only."
            raise Refused.because("wrong_provider", message, column="provider")
        outcome = submit_period(
            **given,
            sent_by=sender,
            channel=Channel.API,
            clock=timezone.now,
            content=content,
            arrived_at=arrived_at(request),
        )
        return receipt_response(outcome)


class InabilityFilter(django_filters.FilterSet):
    provider = django_filters.CharFilter("provider_id")
    open = django_filters.BooleanFilter(method="by_state")

    def by_state(self, notices: QuerySet[InabilityNotice], _: str, is_open: bool) -> Any:
        return notices.filter(InabilityNotice.OPEN if is_open else ~InabilityNotice.OPEN)


class InabilityNotices(viewsets.ReadOnlyModelViewSet[InabilityNotice]):
    """Notices of inability to submit on time, newest first. A provider sees its own."""

    readers = Right.READ_FAILURES
    writers = Right.SUBMIT
    cost = Cost.ORDINARY
    write_cost = Cost.RECEIVING
    parser_classes = [ExactJSONParser]
    serializer_class = serializers.InabilitySerializer
    filterset_class = InabilityFilter
    queryset = InabilityNotice.objects.none()

    def get_queryset(self) -> QuerySet[InabilityNotice]:
        return InabilityNotice.visible_to(caller(self.request))

    @extend_schema(
        request=serializers.GiveInabilitySerializer,
        responses={201: serializers.InabilitySerializer, 400: RefusalSerializer},
    )
    def create(self, request: Request) -> Response:
        """Tell BSCCo, the BMRA and the SAA that data will be late (T1.5A.4(a))."""
        given = validated(serializers.GiveInabilitySerializer, request.data)
        notice = inability.give_notice(
            **given, sent_by=caller(request), channel=Channel.API, clock=timezone.now
        )
        return Response(self.get_serializer(notice).data, status.HTTP_201_CREATED)

    @extend_schema(
        request=serializers.WithdrawInabilitySerializer,
        responses={201: serializers.InabilitySerializer},
    )
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Withdraw a notice that is still open. It stays on record."""
        notice = self.get_object()
        given = validated(serializers.WithdrawInabilitySerializer, request.data)
        inability.withdraw(notice, given.get("reason", ""), by=caller(request), clock=timezone.now)
        return Response(self.get_serializer(self.get_object()).data, status.HTTP_201_CREATED)


class MarketIndexDay(Public, APIView):
    cost = Cost.ORDINARY

    @extend_schema(
        parameters=[serializers.FeedSerializer],
        responses={200: serializers.MarketIndexDaySerializer, 400: RefusalSerializer},
    )
    def get(self, request: Request, date: str) -> HttpResponse:
        """Each nominated provider's effective price and volume (T4.4.4B), and the market price."""
        day, query = parse_day(date), request.query_params
        asked = validated(serializers.FeedSerializer, query) if query else {"feed": Feed.DAILY}
        body = market_day(day, Feed(asked["feed"]), timezone.now(), asked.get("as_of"))
        return HttpResponse(body, "application/json")


class DayPagination(Pagination):
    page_size = 31
    max_page_size = 366


@extend_schema(parameters=[serializers.MarketRangeSerializer])
class MarketIndexDays(Public, generics.ListAPIView[Any]):
    """Any range of days, oldest first, each as `market-index/{date}/` gives it."""

    cost = Cost.BY_RANGE
    serializer_class = serializers.MarketIndexDaySerializer
    pagination_class = DayPagination
    filter_backends = ()

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        now = timezone.now()
        today = today_as_of(now, as_of_in(request))
        asked = serializers.MarketRangeSerializer.read(
            request, today - 29 * calendar.DAY, today, None
        )
        every: Any = calendar.days(asked["from"], asked["to"])
        days = self.paginate_queryset(every) or []
        found = market_days(days[0], days[-1], Feed(asked["feed"]), now, asked.get("as_of"))
        return self.get_paginated_response(found)


class CalendarDay(Public, APIView):
    cost = Cost.ORDINARY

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
