"""Prometheus metrics. They are read from the database, so every web process gives the same."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Max, Min, Model, QuerySet
from django.http import HttpResponse
from django.utils import timezone
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from rest_framework.authentication import SessionAuthentication
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.views import APIView

from midp.access.api.authentication import TokenAuthentication
from midp.access.permissions import Right
from midp.audit.trail import head
from midp.common.costs import Cost
from midp.notices.models import Delivery
from midp.runs.models import Run
from midp.statements.governing import Terms
from midp.submissions.models import InabilityNotice, Submission
from midp.submissions.obligations.days import DayState, outstanding_reports
from midp.submissions.obligations.watch import last_swept_at


class PortalCollector(Collector):
    """Reads every metric from the database, each time that it is scraped."""

    def collect(self) -> Iterator[Metric]:
        now = timezone.now()
        receipts = CounterMetricFamily(
            "midp_submissions", "Receipts issued.", labels=["provider", "feed", "late"]
        )
        yield _with_counts(receipts, Submission.objects.all(), "provider", "feed", "late")
        runs = GaugeMetricFamily("midp_runs", "Settlement runs.", labels=["status"])
        yield _with_counts(runs, Run.objects.all(), "status")
        deliveries = GaugeMetricFamily(
            "midp_deliveries", "Emails and webhook calls.", labels=["status"]
        )
        yield _with_counts(deliveries, Delivery.objects.all(), "status")
        overdue = sum(
            day.state is DayState.OVERDUE
            for day in outstanding_reports(terms=Terms.load(), now=now)
        )
        yield GaugeMetricFamily(
            "midp_reports_overdue", "Daily reports past their deadline.", overdue
        )
        notices = InabilityNotice.objects.filter(InabilityNotice.OPEN).count()
        yield GaugeMetricFamily(
            "midp_inability_notices_open", "Inability notices not closed.", notices
        )
        entries, _last_hash = head()
        yield CounterMetricFamily("midp_audit_entries", "Entries in the audit trail.", entries)
        instants = {
            "last_sweep": last_swept_at(),
            "last_submission": Submission.objects.aggregate(at=Max("received_at"))["at"],
            "oldest_unfinished_run": Run.objects.unfinished().aggregate(at=Min("cut_off_at"))["at"],
        }
        for name, since in instants.items():
            if since:
                about = f"Seconds since the {name.replace('_', ' ')}."
                yield GaugeMetricFamily(
                    f"midp_{name}_age_seconds", about, (now - since).total_seconds()
                )


def _with_counts(
    metric: CounterMetricFamily | GaugeMetricFamily, records: QuerySet[Model], *labels: str
) -> Metric:
    """Add to a metric the number of records for each combination of these fields' values."""
    for *values, count in records.order_by().values_list(*labels).annotate(Count("pk")):
        metric.add_metric([str(value) for value in values], count)
    return metric


class _AnyAccept(DefaultContentNegotiation):
    """Ignores Accept, so that Prometheus, which asks for its own formats, is never given 406."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Metrics(APIView):
    readers = Right.ADMINISTER
    cost = Cost.ORDINARY
    authentication_classes = (TokenAuthentication, SessionAuthentication)
    content_negotiation_class = _AnyAccept
    schema = None

    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(generate_latest(PortalCollector()), content_type=CONTENT_TYPE_LATEST)
