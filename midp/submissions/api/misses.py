"""The API routes for misses, zeroings and excusals. A provider sees only its own."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from midp.access.permissions import Right, caller
from midp.common.api.base import (
    InstantField,
    ModelSerializer,
    RefusalSerializer,
    validated,
)
from midp.common.api.requests import ReasonSerializer, with_fields_of
from midp.common.costs import Cost
from midp.common.requests import DayRangeFilter
from midp.statements.governing import Terms
from midp.submissions.models import Excusal, ExcusalWithdrawal, Feed, Miss, Zeroing
from midp.submissions.obligations import excusals, zeroings
from midp.submissions.requests import ExcuseForm


class RecordFilter(DayRangeFilter):
    """Narrows misses or zeroings by provider, feed and Settlement Day."""

    provider = django_filters.CharFilter("provider_id")
    feed = django_filters.ChoiceFilter(choices=Feed.choices)
    settlement_date = django_filters.DateFilter()


# Serializes a `JudgedMiss`: a recorded miss, with when its value came and what excuses it.
class MissSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="miss.pk")
    provider = serializers.CharField(source="miss.provider_id")
    feed = serializers.ChoiceField(Feed.choices, source="miss.feed")
    settlement_date = serializers.DateField(source="miss.settlement_date")
    settlement_period = serializers.IntegerField(source="miss.settlement_period")
    deadline_at = InstantField(source="miss.deadline_at", help_text="As it was when missed.")
    recorded_at = InstantField(source="miss.recorded_at")
    received_at = InstantField(allow_null=True, help_text="When the provider sent the value.")
    excused = serializers.SerializerMethodField()
    excused_by = serializers.CharField(
        allow_null=True, help_text="holiday, bscco, in_time, import or not_owed."
    )
    excusal = serializers.IntegerField(source="excusal.pk", allow_null=True)

    def get_excused(self, judged: excusals.JudgedMiss) -> bool:
        return judged.excused_by is not None


class ZeroingSerializer(ModelSerializer):
    price = serializers.CharField(help_text="As submitted.")
    volume = serializers.CharField(help_text="As submitted.")
    threshold = serializers.CharField()
    stands = serializers.SerializerMethodField(help_text="False once the value or threshold moves.")

    class Meta:
        model = Zeroing
        fields = "__all__"

    def get_stands(self, zeroing: Zeroing) -> bool:
        return zeroing in self.context["standing"]


# A list of misses or zeroings, latest day first, in which a provider sees only its own.
class _Records(generics.ListAPIView[Any]):
    filterset_class = RecordFilter

    def get_queryset(self) -> QuerySet[Any]:
        own = caller(self.request).provider_id
        records = super().get_queryset()
        if own:
            records = records.filter(provider=own)
        return records.order_by(
            "-settlement_date", "provider_id", "feed", "settlement_period", "id"
        )


class Misses(_Records):
    """Each period that had not come by its deadline (T1.5A.2), latest day first."""

    readers = Right.READ_FAILURES
    cost = Cost.ORDINARY
    queryset = Miss.objects.all()
    serializer_class = MissSerializer

    def paginate_queryset(self, queryset: Any) -> Any:
        page = super().paginate_queryset(queryset) or []
        return excusals.judge_misses(page, terms=Terms.load(), now=timezone.now())


class Zeroings(_Records):
    """Each submitted value that a threshold made zero (T4.4.4B(a)), latest day first."""

    readers = Right.READ_FAILURES
    cost = Cost.ORDINARY
    queryset = Zeroing.objects.all()
    serializer_class = ZeroingSerializer

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        context = {"standing": zeroings.still_standing(page, Terms.load())}
        return self.get_paginated_response(ZeroingSerializer(page, many=True, context=context).data)


@with_fields_of(ExcuseForm)
class ExcuseSerializer(serializers.Serializer[Any]):
    """Both days are included. With no feed, it is for both."""


class ExcusalWithdrawalSerializer(ModelSerializer):
    class Meta:
        model = ExcusalWithdrawal
        fields = ["reason", "recorded_at"]


class ExcusalSerializer(ModelSerializer):
    feed = serializers.CharField(allow_blank=True, help_text="daily, period, or blank for both.")
    recorded_by = serializers.CharField()
    withdrawal = ExcusalWithdrawalSerializer(allow_null=True)

    class Meta:
        model = Excusal
        fields = "__all__"


class Excusals(viewsets.ReadOnlyModelViewSet[Excusal]):
    """The ranges of days for which BSCCo has excused a provider, newest first."""

    readers = Right.READ_RECEIPTS
    writers = Right.EXCUSE
    cost = Cost.ORDINARY
    queryset = Excusal.objects.none()
    serializer_class = ExcusalSerializer

    def get_queryset(self) -> QuerySet[Excusal]:
        return Excusal.visible_to(caller(self.request))

    @extend_schema(request=ExcuseSerializer, responses={201: ExcusalSerializer})
    def create(self, request: Request) -> Response:
        """Excuse the misses in a range. They stay on record, and carry no service credit."""
        given = validated(ExcuseSerializer, request.data)
        excusal = excusals.excuse(**given, by=caller(request), clock=timezone.now)
        return Response(ExcusalSerializer(excusal).data, status.HTTP_201_CREATED)

    @extend_schema(
        request=ReasonSerializer, responses={201: ExcusalSerializer, 409: RefusalSerializer}
    )
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Withdraw it, so that its misses count again."""
        excusal, reason = self.get_object(), validated(ReasonSerializer, request.data)["reason"]
        excusals.withdraw(excusal, reason, by=caller(request), clock=timezone.now)
        return Response(ExcusalSerializer(excusal).data, status.HTTP_201_CREATED)
