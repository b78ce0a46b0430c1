"""Which run's prices the public sees (V4.2.6)."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from midp.runs.models import Run, RunPeriod, RunStatus, RunType


def published_runs(first: date, last: date) -> dict[date, Run]:
    """Each day's latest complete run, from the Initial Settlement Run on. Never an II run."""
    complete = Run.objects.filter(settlement_date__range=(first, last), status=RunStatus.COMPLETE)
    latest: dict[date, Run] = {}
    for run in complete.exclude(run_type=RunType.II).defer("thresholds").order_by("id"):
        # An ad hoc run can come before the Initial Settlement Run, and must then wait for it.
        if run.run_type != RunType.AH or run.settlement_date in latest:
            latest[run.settlement_date] = run
    return dict(sorted(latest.items()))


def published_prices(first: date, last: date) -> Iterator[tuple[Run, dict[str, Any]]]:
    """Each published period's result, in order of time."""
    for run in published_runs(first, last).values():
        for result in RunPeriod.objects.filter(run=run).values_list("result", flat=True):
            yield run, result


def latest_published_day() -> date | None:
    runs = Run.objects.filter(status=RunStatus.COMPLETE).exclude(run_type__in=["II", "AH"])
    return runs.order_by("-settlement_date").values_list("settlement_date", flat=True).first()
