"""The API routes for a provider's notices that it cannot submit on time (T1.5A.4(a))."""

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from midp.access.permissions import Right, caller
from midp.common.api.base import RefusalSerializer, validated
from midp.common.api.parsers import ExactJSONParser
from midp.common.costs import Cost
from midp.submissions.api import serializers
from midp.submissions.models import Channel, InabilityNotice
from midp.submissions.obligations import inability


class InabilityFilter(django_filters.FilterSet):
    """Narrows inability notices by provider, and by whether they are still open."""

    provider = django_filters.CharFilter("provider_id")
    open = django_filters.BooleanFilter(method="by_state")

    def by_state(
        self, notices: QuerySet[InabilityNotice], _: str, is_open: bool
    ) -> QuerySet[InabilityNotice]:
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
