"""Which run is published (V4.2.6). Pages, Insights, reports and the schedule all ask here."""

from collections.abc import Iterable
from datetime import date, datetime
from enum import StrEnum
from itertools import groupby
from operator import attrgetter

from django.db.models import Q, QuerySet

from midp.runs.models import Run, RunStatus, RunType

# An ad hoc run can follow any of these, and any of these can follow it.
ORDER: list[RunType] = [each for each in RunType if each is not RunType.AH]
# A run that stands, or once it finishes will stand, as its day's run of its type.
SERVING = Q(voiding=None, early_cut_off=None) & ~Q(status=RunStatus.FAILED)


class Unpublished(StrEnum):
    """Where several apply, the first."""

    VOID = "void"
    INTERIM = "interim"
    UNFINISHED = "unfinished"
    BEFORE_DEADLINE = "before_deadline"
    DECISION_MISSING = "decision_missing"
    OUT_OF_ORDER = "out_of_order"
    SUPERSEDED = "superseded"


EXPLANATIONS = {
    Unpublished.VOID: "BSCCo has made it void.",
    Unpublished.INTERIM: "An Interim Information run never is.",
    Unpublished.UNFINISHED: "It has no results.",
    Unpublished.BEFORE_DEADLINE: "It was cut off while a report was awaited and not yet due.",
    Unpublished.DECISION_MISSING: "The Panel's decision has not been recorded (U2.2.4).",
    Unpublished.OUT_OF_ORDER: "A run of a later type was published before it.",
    Unpublished.SUPERSEDED: "A later run has taken its place.",
}


def reasons_unpublished(
    runs: QuerySet[Run], as_of: datetime | None = None
) -> dict[Run, Unpublished | None]:
    """Why each run is not published, or None for the one that is. Give whole days of runs."""
    found: dict[Run, Unpublished | None] = {}
    listed = runs.select_related("decision", "voiding", "early_cut_off").defer("thresholds")
    listed = listed.order_by("settlement_date", "id")
    for _, of_day in groupby(listed, attrgetter("settlement_date")):
        found |= _of_one_day(of_day, as_of)
    return found


def reasons_unpublished_on(days: Iterable[date]) -> dict[Run, Unpublished | None]:
    return reasons_unpublished(Run.objects.filter(settlement_date__in=set(days)))


def published_runs(first: date, last: date, as_of: datetime | None = None) -> dict[date, Run]:
    """For each of these days that has one, in order."""
    judged = reasons_unpublished(Run.objects.filter(settlement_date__range=(first, last)), as_of)
    return {run.settlement_date: run for run, why_not in judged.items() if why_not is None}


def latest_published_day(as_of: datetime | None = None) -> date | None:
    complete = Run.objects.filter(status=RunStatus.COMPLETE).exclude(run_type=RunType.II)
    if as_of:
        complete = complete.filter(finished_at__lte=as_of)
    days = complete.order_by("-settlement_date").values_list("settlement_date", flat=True)
    return next((day for day in days.distinct() if published_runs(day, day, as_of)), None)


def rank(run_type: str) -> int | None:
    return ORDER.index(RunType(run_type)) if run_type in ORDER else None


def _of_one_day(
    oldest_first: Iterable[Run], as_of: datetime | None
) -> dict[Run, Unpublished | None]:
    found: dict[Run, Unpublished | None] = {}
    reached, published = 0, None
    for run in oldest_first:
        place = rank(run.run_type)
        found[run] = _reason_unpublished(run, as_of)
        if not found[run] and place is not None and place < reached:
            found[run] = Unpublished.OUT_OF_ORDER
        if not found[run]:
            if published:
                found[published] = Unpublished.SUPERSEDED
            reached, published = place or reached, run
    return found


def _reason_unpublished(run: Run, as_of: datetime | None) -> Unpublished | None:
    """What keeps a run from being published, whatever other runs there are."""

    def by_then(instant: datetime | None) -> bool:
        return as_of is None or (instant is not None and instant <= as_of)

    if hasattr(run, "voiding") and by_then(run.voiding.recorded_at):
        return Unpublished.VOID
    if run.run_type == RunType.II:
        return Unpublished.INTERIM
    if run.status != RunStatus.COMPLETE or not by_then(run.finished_at):
        return Unpublished.UNFINISHED
    if hasattr(run, "early_cut_off"):
        return Unpublished.BEFORE_DEADLINE
    decided = hasattr(run, "decision") and by_then(run.decision.recorded_at)
    if run.run_type == RunType.AH and not decided:
        return Unpublished.DECISION_MISSING
    return None
