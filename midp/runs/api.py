from typing import Any

from django.http import Http404
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from midp.access.api import caller
from midp.access.models import Role
from midp.common.api import RefusalSerializer, validated
from midp.common.dates import parse_day
from midp.runs import engine, serializers
from midp.runs.balancing import load_balancing
from midp.runs.execute import explain
from midp.runs.models import Run
from midp.runs.start import start_run
from settlement import calendar


class Balancing(APIView):
    writers = (Role.TRANSMISSION, Role.SAA)

    @extend_schema(
        request=OpenApiTypes.OBJECT,
        responses={200: serializers.BalancingReceiptSerializer, 400: RefusalSerializer},
    )
    def put(self, request: Request, date: str) -> Response:
        """Load `{"periods": [...]}`. Periods left out keep the data that they have."""
        loaded = load_balancing(
            parse_day(date), request.data, request.body, sent_by=caller(request), clock=timezone.now
        )
        return Response(serializers.BalancingReceiptSerializer(loaded).data)


class Runs(viewsets.ReadOnlyModelViewSet[Run]):
    """Settlement runs, newest first."""

    readers = (Role.SAA, Role.BSCCO, Role.AUDITOR)
    writers = (Role.SAA,)
    queryset = Run.objects.select_related("statement")
    filterset_fields = ["settlement_date", "run_type", "status"]

    def get_serializer_class(self) -> Any:
        listing = self.action == "list"
        return serializers.RunSerializer if listing else serializers.RunDetailSerializer

    @extend_schema(
        request=serializers.StartRunSerializer,
        responses={202: serializers.RunSerializer, 400: RefusalSerializer, 409: RefusalSerializer},
    )
    def create(self, request: Request) -> Response:
        """Start a run whose cut-off is now."""
        form = validated(serializers.StartRunSerializer, request.data)
        run = start_run(
            form["settlement_date"],
            form["run_type"],
            started_by=caller(request),
            clock=timezone.now,
        )
        return Response(serializers.RunSerializer(run).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=serializers.RunResultSerializer)
    @action(detail=True, url_path=r"periods/(?P<period>\d{1,2})")
    def period(self, request: Request, pk: str, period: str) -> Response:
        """One period's result with its working, replayed from the run's inputs."""
        run = self.get_object()
        if int(period) not in calendar.periods(run.settlement_date):
            raise Http404
        return Response(explain(run, int(period)))


class Price(APIView):
    writers = tuple(Role)

    @extend_schema(
        parameters=[serializers.PriceOptionsSerializer],
        request=OpenApiTypes.OBJECT,
        responses={200: serializers.PriceResultSerializer, 400: RefusalSerializer},
    )
    def post(self, request: Request) -> Response:
        """Price one period. Nothing is stored."""
        options = validated(serializers.PriceOptionsSerializer, request.query_params.dict())
        return Response(engine.price(request.data, options["rules"], explain=options["explain"]))
