"""The API routes that give the state of each daily report, and the versions of one day."""

from datetime import timedelta
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from midp.access.permissions import Right, caller, visible_provider
from midp.common.api.base import InstantField, RangeSerializer, validated
from midp.common.costs import Cost
from midp.common.dates import parse_day
from midp.common.output.tables import as_json
from midp.statements.governing import Terms
from midp.submissions.api.serializers import FeedSerializer
from midp.submissions.models import Feed
from midp.submissions.obligations import days
from midp.submissions.output import day_tables
from settlement import calendar

_LONGEST_RANGE_DAYS = 366


class DaysQuerySerializer(RangeSerializer):
    provider = serializers.CharField(required=False)
    state = serializers.ChoiceField(list(days.DayState), required=False)


class ProviderDaySerializer(serializers.Serializer[Any]):
    provider = serializers.CharField()
    settlement_date = serializers.DateField()
    state = serializers.ChoiceField(list(days.DayState))
    periods_received = serializers.IntegerField()
    period_count = serializers.IntegerField()
    version = serializers.IntegerField(help_text="The latest, or 0.")
    deadline_at = InstantField(help_text="The first instant that is late.")
    owed = serializers.BooleanField(help_text="Whether it counts for or against the provider.")


class VersionSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField()
    standing = serializers.CharField()
    standing_periods = serializers.ListField(child=serializers.IntegerField())
    received_at = InstantField()
    late = serializers.BooleanField()
    submission = serializers.IntegerField()
    file_name = serializers.CharField()
    reason = serializers.CharField(allow_blank=True)


class DayHistorySerializer(serializers.Serializer[Any]):
    versions = VersionSerializer(many=True, help_text="Newest first.")


@extend_schema(parameters=[DaysQuerySerializer])
class Days(generics.ListAPIView[Any]):
    """How each daily report stands, by default for the last 30 days. A provider sees its own."""

    readers = Right.READ_RECEIPTS
    cost = Cost.ORDINARY
    serializer_class = ProviderDaySerializer
    filter_backends = ()

    def get_queryset(self) -> Any:
        now = timezone.now()
        today = calendar.settlement_day(now)
        query = DaysQuerySerializer.read(
            self.request, today - timedelta(days=29), today, _LONGEST_RANGE_DAYS
        )
        own = caller(self.request).provider_id
        found = days.provider_days(
            query["from"], query["to"], terms=Terms.load(), now=now, provider=own
        )
        return [
            day
            for day in found
            if query.get("provider", day.provider) == day.provider
            and query.get("state", day.state) == day.state
        ]


class DayHistory(APIView):
    readers = Right.READ_RECEIPTS
    cost = Cost.ORDINARY

    @extend_schema(parameters=[FeedSerializer], responses=DayHistorySerializer)
    def get(self, request: Request, provider: str, date: str) -> Response:
        """Every version of a provider's day, with the periods for which each still stands."""
        asked = validated(FeedSerializer, request.query_params)
        provider = visible_provider(caller(request), provider)
        table = day_tables.versions_table(
            provider, parse_day(date), Feed(asked["feed"]), as_of=asked.get("as_of")
        )
        return Response(as_json({"versions": table.rows}))
