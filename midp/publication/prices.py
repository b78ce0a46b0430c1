"""The prices that the public sees (V4.2.6)."""

from collections.abc import Iterator
from datetime import date, datetime

from midp.runs.engine import SettledJson
from midp.runs.models import Run, RunPeriod
from midp.runs.settling.publishing import latest_published_day, published_runs

__all__ = ["latest_published_day", "published_prices", "published_runs"]


def published_prices(
    first: date, last: date, as_of: datetime | None = None
) -> Iterator[tuple[Run, SettledJson]]:
    """Yield each published period's run and result, in order of time."""
    for run in published_runs(first, last, as_of).values():
        for result in RunPeriod.objects.filter(run=run).values_list("result", flat=True):
            yield run, result
