"""The public API routes for effective Market Index Data and the settlement calendar."""

from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from midp.access.api.authentication import Public
from midp.common.api.base import Pagination, RefusalSerializer, as_of_in, validated
from midp.common.costs import Cost
from midp.common.dates import parse_day, today_as_of
from midp.statements.governing import Terms
from midp.submissions.api import serializers
from midp.submissions.api.market_day import market_day, market_days
from midp.submissions.models import Feed
from settlement import calendar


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
    """Pages of whole Settlement Days: a month by default, and a year at most."""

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
        # DRF pages a list too, though its stubs ask for a QuerySet.
        every_day: Any = calendar.days(asked["from"], asked["to"])
        days = self.paginate_queryset(every_day) or []
        found = market_days(days[0], days[-1], Feed(asked["feed"]), now, asked.get("as_of"))
        return self.get_paginated_response(found)


class CalendarDay(Public, APIView):
    cost = Cost.ORDINARY

    @extend_schema(responses={200: serializers.CalendarDaySerializer, 400: RefusalSerializer})
    def get(self, request: Request, date: str) -> Response:
        """A Settlement Day's periods and the deadline for its daily report."""
        day, terms = parse_day(date), Terms.load()
        periods = [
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
