"""The runs that the timetable calls for on a date, and the state of each."""

from collections.abc import Iterator
from datetime import date, datetime
from enum import StrEnum
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from django.db.models import BooleanField, ExpressionWrapper, Q, QuerySet

from midp.access.permissions import Right
from midp.runs.models import BlockedRun, Run, RunStatus, RunTimetable, RunType
from midp.runs.settling import publishing
from midp.statements.governing import Terms
from settlement import calendar
from settlement.timetable import BUSINESS_DAYS_AFTER, RunCalendar

_DAY_OF = attrgetter("settlement_date")


class DueRunState(StrEnum):
    """The state of a run that the timetable calls for, whether or not it has been started."""

    UPCOMING = "upcoming"
    DUE = "due"
    OVERDUE = "overdue"
    BLOCKED = "blocked"
    QUEUED = "queued"
    RUNNING = "running"
    COMPLETE = "complete"
    FAILED = "failed"
    VOID = "void"


class DueRun(NamedTuple):
    """A run that the timetable calls for.

    `run` is None if it is blocked or has not been started. `reason` says why it is blocked, failed
    or is void.
    """

    settlement_date: date
    run_type: str
    due_date: date
    state: DueRunState
    run: Run | None
    reason: str


class HeldUpRun(NamedTuple):
    """A run that is blocked, failed or is void, and that no other has replaced."""

    settlement_date: date
    run_type: str
    state: DueRunState
    reason: str


class Timetable(NamedTuple):
    """The runs that are `due` on a date, and those that settle it as a `settlement_day`."""

    date: date
    due: list[DueRun]
    settlement_day: list[DueRun]


def run_calendar(terms: Terms) -> RunCalendar:
    """Return the calendar of due dates, from the stored timetables and the holidays in `terms`."""
    changes = {each.from_date: each.timings for each in RunTimetable.objects.all()}
    return RunCalendar(changes, terms.holidays)


def timetable_on(day: date, now: datetime) -> Timetable:
    """Return the runs that fall due on `day` and those that settle it, with the state of each."""
    timetable, today = run_calendar(Terms.load()), calendar.settlement_day(now)
    due = [
        (settled, run_type)
        for run_type in BUSINESS_DAYS_AFTER
        for settled in timetable.days_due(run_type, day, day)
    ]
    days = {day, *(settled for settled, _ in due)}
    started = _best_attempts(Run.objects.filter(settlement_date__in=days))
    blocked = {
        (block.settlement_date, block.run_type): block.reason
        for block in BlockedRun.objects.filter(settlement_date__in=days)
    }

    def entry(settled: date, run_type: str) -> DueRun:
        on = timetable.due_date(settled, run_type)
        if reason := blocked.get((settled, run_type)):
            return DueRun(settled, run_type, on, DueRunState.BLOCKED, None, reason)
        if run := started.get((settled, run_type)):
            state, reason = _state_and_reason(run)
            return DueRun(settled, run_type, on, state, run, reason)
        return DueRun(settled, run_type, on, _state_before_start(on, today), None, "")

    own = [entry(day, run_type) for run_type in timetable.timings(day)]
    return Timetable(day, [entry(*each) for each in due], own)


def _state_before_start(due_date: date, today: date) -> DueRunState:
    if today < due_date:
        return DueRunState.UPCOMING
    return DueRunState.DUE if today == due_date else DueRunState.OVERDUE


def timetable_for(role: str, day: date, now: datetime) -> Timetable:
    """Return the timetable as a role may see it: without reasons, if the role cannot read runs.

    A day that has had no run keeps its reasons, as they can only be about inputs: the Transmission
    Company needs to see that balancing data is missing. On any other day a reason is a run's error,
    why it is void, or a block that may name it.
    """
    whole = timetable_on(day, now)
    if role in Right.READ_RUNS:
        return whole
    runs = Run.objects.filter(settlement_date__in={day, *map(_DAY_OF, whole.due)})
    days_with_runs = set(runs.values_list("settlement_date", flat=True))

    def shown(entry: DueRun) -> DueRun:
        return entry._replace(reason="") if entry.settlement_date in days_with_runs else entry

    return Timetable(day, list(map(shown, whole.due)), list(map(shown, whole.settlement_day)))


def held_up() -> list[HeldUpRun]:
    """Return every run, of whatever age, that is blocked, or is failed or void and not replaced."""
    found = {
        (block.settlement_date, block.run_type): (DueRunState.BLOCKED, block.reason)
        for block in BlockedRun.objects.all()
    }
    for run, is_replaced in lost_runs(Run.objects.all()):
        if not is_replaced:
            found.setdefault((run.settlement_date, run.run_type), _state_and_reason(run))
    return [HeldUpRun(*key, *found[key]) for key in sorted(found)]


def lost_runs(among: QuerySet[Run]) -> Iterator[tuple[Run, bool]]:
    """Yield each failed or void run that needed replacing, and whether another has replaced it.

    `among` must have all the runs of each day in it.
    """
    lost = among.filter(Q(status=RunStatus.FAILED) | Q(voiding__isnull=False))
    runs = among.filter(settlement_date__in=lost.values("settlement_date"))
    listed = runs.select_related("voiding", "decision", "early_cut_off").defer("thresholds")
    serving_ids = set(runs.filter(publishing.SERVING).values_list("id", flat=True))
    for _, of_day in groupby(listed.order_by("settlement_date", "-id"), _DAY_OF):
        newest_first = list(of_day)
        serving = [run for run in newest_first if run.pk in serving_ids]
        # One of an earlier type than another is out of order, and serves nothing.
        reached = max((publishing.rank(run.run_type) or 0 for run in serving), default=0)
        serving = [run for run in serving if publishing.rank(run.run_type) in (None, reached)]
        for run in filter(_needs_replacing, newest_first):
            yield run, any(_replaces(other, run) for other in serving)


def _needs_replacing(run: Run) -> bool:
    """Say whether a run failed, or is void but was scheduled or could have been published."""
    if not hasattr(run, "voiding"):
        return run.status == RunStatus.FAILED
    return run.scheduled or (run.status != RunStatus.FAILED and _can_be_published(run))


def _can_be_published(run: Run) -> bool:
    lacks_decision = run.run_type == RunType.AH and not hasattr(run, "decision")
    return not (run.run_type == RunType.II or lacks_decision or hasattr(run, "early_cut_off"))


def _replaces(serving: Run, lost: Run) -> bool:
    """Say whether a serving run takes the place of one that failed or is void.

    It must be of the same type or a later one, and newer unless the lost run is void. If either is
    ad hoc there is no order of types, so it must be newer and fit to publish.
    """
    is_newer = serving.pk > lost.pk
    if not is_newer and not hasattr(lost, "voiding"):
        return False  # Whoever started the one that failed wanted more than the older gave.
    place, wanted = publishing.rank(serving.run_type), publishing.rank(lost.run_type)
    if place is None or wanted is None:
        return is_newer and _can_be_published(serving)
    return place >= wanted


def _best_attempts(runs: QuerySet[Run]) -> dict[tuple[date, str], Run]:
    """Return the run to show for each day and type, ignoring any that were cut off early.

    That is the latest complete run that serves, or else the latest that serves, or else the latest.
    """
    listed = runs.filter(early_cut_off=None).select_related("voiding").defer("thresholds")
    best_last = sorted(
        listed.annotate(serves=ExpressionWrapper(publishing.SERVING, BooleanField())),
        key=lambda run: (run.serves, run.serves and run.status == RunStatus.COMPLETE, run.pk),
    )
    return {(run.settlement_date, run.run_type): run for run in best_last}


def _state_and_reason(run: Run) -> tuple[DueRunState, str]:
    if hasattr(run, "voiding"):
        return DueRunState.VOID, run.voiding.reason
    return DueRunState(run.status), run.error
