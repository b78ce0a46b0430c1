"""The API routes that take daily reports and period data, and list their receipts."""

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from midp.access.permissions import Right, caller
from midp.common.api.base import validated
from midp.common.api.parsers import ExactJSONParser
from midp.common.arrival import arrived_at
from midp.common.costs import Cost
from midp.common.findings import Refused
from midp.common.requests import DayRangeFilter
from midp.reading.limits import read_upload
from midp.statements.governing import Terms
from midp.submissions.api import serializers
from midp.submissions.api.readings import pop_choices
from midp.submissions.intake.idd_exchange import RefusedWithResponse
from midp.submissions.intake.submit import SubmissionResult, Upload, submit_period, submit_report
from midp.submissions.middleware import receives
from midp.submissions.models import Channel, Feed, Submission
from midp.submissions.obligations.lateness import Lateness

SUBMIT_RESPONSES = {
    200: serializers.UnstoredSerializer,
    201: serializers.NewReceiptSerializer,
    400: serializers.RefusedReportSerializer,
}


def receipt_response(outcome: SubmissionResult, sha256: str | None = None) -> Response:
    """Return the answer to a submission: 201 if it was stored, and otherwise 200.

    `sha256` is the file's hash, for an outcome that has no receipt to give it.
    """
    body: dict[str, object]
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
    """Narrows receipts by provider, feed, Settlement Day and lateness."""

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
        except RefusedWithResponse as refusal:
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
