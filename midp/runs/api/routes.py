"""The API's views of balancing data, indicative prices, the timetable, runs and pricing."""

from django.http import Http404, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from midp.access.api.authentication import Public
from midp.access.permissions import Right, caller
from midp.common.api.base import RefusalSerializer, validated
from midp.common.api.parsers import ExactJSONParser
from midp.common.api.requests import ReasonSerializer
from midp.common.costs import Cost
from midp.common.dates import parse_day
from midp.common.requests import DayRangeFilter
from midp.reading.limits import read_upload
from midp.runs import engine, results
from midp.runs.api import periods, serializers
from midp.runs.balancing import files
from midp.runs.balancing.export import held_balancing
from midp.runs.balancing.files import load_file
from midp.runs.balancing.loading import LOADERS, load_balancing
from midp.runs.indicative import indicative_prices
from midp.runs.models import BalancingKind, Run
from midp.runs.settling.compare import compare
from midp.runs.settling.decisions import Decision, record_decision
from midp.runs.settling.execute import explain
from midp.runs.settling.start import start_run
from midp.runs.settling.voiding import void_run
from midp.runs.timetable.due import timetable_for
from settlement import calendar
from settlement.pricing import RULE_SETS


# Reads and loads a day's balancing data for settlement runs.
class Balancing(APIView):
    kind = BalancingKind.SETTLEMENT
    readers = Right.READ_BALANCING
    writers = LOADERS[kind]
    cost = Cost.ORDINARY
    write_cost = Cost.RECEIVING
    parser_classes = [ExactJSONParser, parsers.MultiPartParser]

    @extend_schema(
        parameters=[serializers.BalancingQuerySerializer],
        responses=serializers.HeldBalancingSerializer,
    )
    def get(self, request: Request, date: str) -> Response:
        """Each period's latest data, in the form that PUT takes, and the loads that brought it."""
        asked = validated(serializers.BalancingQuerySerializer, request.query_params)
        return Response(held_balancing(parse_day(date), self.kind, asked.get("version")))

    @extend_schema(
        request={
            "application/json": periods.BalancingDataSerializer,
            "multipart/form-data": serializers.BalancingFileSerializer,
        },
        parameters=[serializers.SheetSerializer],
        responses=serializers.BalancingReceiptSerializer,
    )
    def put(self, request: Request, date: str) -> Response:
        """Load `{"periods": [...]}`, or a `file`. Periods left out keep the data that they have."""
        day = parse_day(date)
        user, clock, kind = caller(request), timezone.now, self.kind
        if request.content_type.startswith("multipart/"):
            form = validated(serializers.BalancingFileSerializer, request.data)
            sheet = validated(serializers.SheetSerializer, request.query_params).get("sheet")
            content = read_upload(form["file"])
            loaded = load_file(day, content, sent_by=user, clock=clock, kind=kind, sheet=sheet)
        else:
            loaded = load_balancing(
                day, request.data, request.body, sent_by=user, clock=clock, kind=kind
            )
        return Response(serializers.BalancingReceiptSerializer(loaded).data)


# The same, for the separate balancing data that indicative prices use.
class IndicativeBalancing(Balancing):
    kind = BalancingKind.INDICATIVE
    readers = Right.READ_TIMETABLE
    writers = LOADERS[kind]


class BalancingTemplate(APIView):
    readers = Right.READ_TIMETABLE
    cost = Cost.ORDINARY

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, date: str) -> HttpResponseBase:
        """A table of balancing data to fill in."""
        return files.balancing_template(parse_day(date))


class IndicativeWorking(APIView):
    readers = Right.READ_TIMETABLE
    cost = Cost.ORDINARY

    @extend_schema(operation_id="indicative_working", responses=serializers.RunResultSerializer)
    def get(self, request: Request, date: str, period: int) -> Response:
        """A period's latest indicative price with its working."""
        if (price := indicative_prices.latest(parse_day(date), period)) is None:
            raise Http404
        return Response(indicative_prices.explain(price))


class IndicativePrices(Public, APIView):
    cost = Cost.ORDINARY

    @extend_schema(responses={200: serializers.IndicativeDaySerializer, 400: RefusalSerializer})
    def get(self, request: Request, date: str) -> Response:
        """INIV, ISBP and ISSP for each period (V2.6.5), with warnings and earlier versions."""
        day = parse_day(date)
        prices = {
            "settlement_date": day,
            "periods": indicative_prices.published(day, timezone.now()),
        }
        return Response(serializers.IndicativeDaySerializer(prices).data)


class TimetableView(APIView):
    readers = Right.READ_TIMETABLE
    cost = Cost.ORDINARY

    @extend_schema(responses={200: serializers.TimetableSerializer, 400: RefusalSerializer})
    def get(self, request: Request, date: str) -> Response:
        """The runs that fall due on a date, and those that settle it."""
        timetable = timetable_for(caller(request).role, parse_day(date), timezone.now())
        return Response(serializers.TimetableSerializer(timetable).data)


class RunFilter(DayRangeFilter):
    """Narrows the list of runs by day, type and status."""

    class Meta:
        model = Run
        fields = ["settlement_date", "run_type", "status"]


class Runs(viewsets.ReadOnlyModelViewSet[Run]):
    """Settlement runs, newest first."""

    readers = Right.READ_RUNS
    writers = Right.START_RUNS
    cost = Cost.ORDINARY
    queryset = Run.objects.select_related("statement", "decision", "voiding__recorded_by")
    filterset_class = RunFilter

    def get_serializer_class(self) -> type[serializers.RunSerializer]:
        listing = self.action == "list"
        return serializers.RunSerializer if listing else serializers.RunDetailSerializer

    @extend_schema(
        request=serializers.StartRunSerializer,
        responses={202: serializers.RunSerializer, 400: RefusalSerializer, 409: RefusalSerializer},
    )
    def create(self, request: Request) -> Response:
        """Start a run whose cut-off is now. Anything odd about it is among its `findings`."""
        form = validated(serializers.StartRunSerializer, request.data)
        run = start_run(
            form["settlement_date"],
            form["run_type"],
            started_by=caller(request),
            clock=timezone.now,
            decision=Decision(**form["decision"]) if form.get("decision") else None,
        )
        return Response(serializers.RunSerializer(run).data, status.HTTP_202_ACCEPTED)

    @extend_schema(
        request=serializers.DecisionSerializer,
        responses={
            201: serializers.DecisionSerializer,
            400: RefusalSerializer,
            409: RefusalSerializer,
        },
    )
    @action(detail=True, methods=["post"], writers=Right.RECORD_DECISIONS)
    def decision(self, request: Request, pk: str) -> Response:
        """Record the Panel's decision behind an ad hoc run that was started without it."""
        run = self.get_object()
        decision = Decision(**validated(serializers.DecisionSerializer, request.data))
        recorded = record_decision(run, decision, recorded_by=caller(request), clock=timezone.now)
        return Response(serializers.DecisionSerializer(recorded).data, status.HTTP_201_CREATED)

    @extend_schema(
        request=ReasonSerializer, responses={201: serializers.RunSerializer, 409: RefusalSerializer}
    )
    @action(detail=True, methods=["post"], writers=Right.VOID_RUNS)
    def void(self, request: Request, pk: str) -> Response:
        """Set a run aside. It is kept, and is no longer published."""
        run, reason = self.get_object(), validated(ReasonSerializer, request.data)["reason"]
        void_run(run, reason, by=caller(request), clock=timezone.now)
        return Response(serializers.RunSerializer(run).data, status.HTTP_201_CREATED)

    @extend_schema(
        responses={
            200: serializers.ComparisonSerializer,
            400: RefusalSerializer,
            409: RefusalSerializer,
        }
    )
    @action(detail=True, url_path=r"compare/(?P<other>\d{1,18})")
    def compare(self, request: Request, pk: str, other: str) -> Response:
        """What moved from this run to another of the same day, and which input moved it."""
        comparison = compare(self.get_object(), get_object_or_404(Run, pk=other))
        return Response(serializers.ComparisonSerializer(comparison).data)

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True)
    def results(self, request: Request, pk: str) -> HttpResponseBase:
        """The periods' results as CSV."""
        return results.results_download(self.get_object())

    @extend_schema(responses=serializers.RunResultSerializer)
    @action(detail=True, url_path=r"periods/(?P<period>\d{1,2})")
    def period(self, request: Request, pk: str, period: str) -> Response:
        """One period's result with its working, replayed from the run's inputs."""
        run = self.get_object()
        if int(period) not in calendar.periods(run.settlement_date):
            raise Http404
        return Response(explain(run, int(period)))


class Price(APIView):
    writers = Right.USE
    cost = Cost.PRICING

    @extend_schema(
        parameters=[serializers.PriceOptionsSerializer],
        request=periods.PeriodSerializer,
        responses={200: periods.PriceResultSerializer, 400: RefusalSerializer},
    )
    def post(self, request: Request) -> Response:
        """Price one period. Nothing is stored."""
        options = validated(serializers.PriceOptionsSerializer, request.query_params.dict())
        return Response(engine.price(request.data, options["rules"], explain=options["explain"]))


class SideBySide(APIView):
    writers = Right.USE
    cost = Cost.PRICING

    @extend_schema(
        parameters=[serializers.SideBySideOptionsSerializer],
        request=periods.PeriodSerializer,
        responses=serializers.SideBySideSerializer,
    )
    def post(self, request: Request) -> Response:
        """Price one period under several rule sets, saying what converting it assumed."""
        options = validated(serializers.SideBySideOptionsSerializer, request.query_params)
        names = options.get("rules") or RULE_SETS
        return Response({"rule_sets": engine.side_by_side(request.data, names)})
