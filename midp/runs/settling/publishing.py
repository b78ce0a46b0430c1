"""Which run is published (V4.2.6). Pages, Insights, reports and the schedule all ask here."""

from collections.abc import Iterable
from datetime import date, datetime
from enum import StrEnum
from itertools import groupby
from operator import attrgetter

from django.db.models import Q, QuerySet

from midp.runs.models import Run, RunStatus, RunType

# The types of run in order. An ad hoc run can follow any of these, and any of these can follow it.
ORDER: list[RunType] = [each for each in RunType if each is not RunType.AH]
# Selects the runs that "serve": those that count, or once finished will count, as their day's run
# of their type. A run serves unless it failed, is void or was cut off early.
SERVING = Q(voiding=None, early_cut_off=None) & ~Q(status=RunStatus.FAILED)


class Unpublished(StrEnum):
    """Why a run is not published. Where several reasons apply, the first listed is given."""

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
    """Return why each run is not published, or None for the one of each day that is.

    `runs` must have all the runs of each day in it, since a run is judged against the others.
    """
    found: dict[Run, Unpublished | None] = {}
    listed = runs.select_related("decision", "voiding", "early_cut_off").defer("thresholds")
    listed = listed.order_by("settlement_date", "id")
    for _, of_day in groupby(listed, attrgetter("settlement_date")):
        found |= _of_one_day(of_day, as_of)
    return found


def reasons_unpublished_on(days: Iterable[date]) -> dict[Run, Unpublished | None]:
    """Return why each run of these days is not published, or None if it is."""
    return reasons_unpublished(Run.objects.filter(settlement_date__in=set(days)))


def published_runs(first: date, last: date, as_of: datetime | None = None) -> dict[date, Run]:
    """Return the published run of each day in a range that has one, in order of day."""
    judged = reasons_unpublished(Run.objects.filter(settlement_date__range=(first, last)), as_of)
    return {run.settlement_date: run for run, why_not in judged.items() if why_not is None}


def latest_published_day(as_of: datetime | None = None) -> date | None:
    """Return the latest Settlement Day that has a published run."""
    complete = Run.objects.filter(status=RunStatus.COMPLETE).exclude(run_type=RunType.II)
    if as_of:
        complete = complete.filter(finished_at__lte=as_of)
    days = complete.order_by("-settlement_date").values_list("settlement_date", flat=True)
    return next((day for day in days.distinct() if published_runs(day, day, as_of)), None)


def rank(run_type: str) -> int | None:
    """Return a run type's position in `ORDER`, from 0 for II, or None for an ad hoc run."""
    return ORDER.index(RunType(run_type)) if run_type in ORDER else None


def _of_one_day(
    oldest_first: Iterable[Run], as_of: datetime | None
) -> dict[Run, Unpublished | None]:
    """Judge one day's runs in the order in which they started.

    Each that can be published supersedes the last, unless its type is earlier than one already
    reached.
    """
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
    """Return what keeps a run from being published whatever other runs there are, or None."""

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
