"""The timetabled runs of a date, and how each stands."""

from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

from django.db.models import BooleanField, Exists, ExpressionWrapper, OuterRef, Q, QuerySet

from midp.runs.models import BlockedRun, Run, RunStatus, RunTimetable
from midp.runs.settling import publishing
from midp.statements.governing import Terms
from settlement import calendar
from settlement.timetable import BUSINESS_DAYS_AFTER, RunCalendar


class State(StrEnum):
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
    settlement_date: date
    run_type: str
    due_date: date
    state: State
    run: Run | None
    reason: str


class HeldUp(NamedTuple):
    settlement_date: date
    run_type: str
    state: State
    reason: str


class Timetable(NamedTuple):
    date: date
    due: list[DueRun]
    settlement_day: list[DueRun]


def run_calendar(terms: Terms) -> RunCalendar:
    changes = {each.from_date: each.timings for each in RunTimetable.objects.all()}
    return RunCalendar(changes, terms.holidays)


def timetable_on(day: date, now: datetime) -> Timetable:
    timetable, today = run_calendar(Terms.load()), calendar.settlement_day(now)
    due = [
        (settled, run_type)
        for run_type in BUSINESS_DAYS_AFTER
        for settled in timetable.days_due(run_type, day, day)
    ]
    days = {day, *(settled for settled, _ in due)}
    started = _attempts(Run.objects.filter(settlement_date__in=days))
    blocked = {
        (block.settlement_date, block.run_type): block.reason
        for block in BlockedRun.objects.filter(settlement_date__in=days)
    }

    def entry(settled: date, run_type: str) -> DueRun:
        on = timetable.due_date(settled, run_type)
        if reason := blocked.get((settled, run_type)):
            return DueRun(settled, run_type, on, State.BLOCKED, None, reason)
        if run := started.get((settled, run_type)):
            state, reason = _outcome(run)
            return DueRun(settled, run_type, on, state, run, reason)
        state = State.UPCOMING if today < on else State.DUE if today == on else State.OVERDUE
        return DueRun(settled, run_type, on, state, None, "")

    own = [entry(day, run_type) for run_type in timetable.timings(day)]
    return Timetable(day, [entry(*each) for each in due], own)


def held_up() -> list[HeldUp]:
    """Every run, of whatever age, that is blocked, or is failed or void with no run since."""
    found = {
        (block.settlement_date, block.run_type): (State.BLOCKED, block.reason)
        for block in BlockedRun.objects.all()
    }
    served_since = Run.objects.filter(
        publishing.SERVING, settlement_date=OuterRef("settlement_date"), id__gt=OuterRef("id")
    )
    # An extra run that was made void needs no other, but the schedule's own will not come again.
    wanted = Q(status=RunStatus.FAILED, voiding=None) | Q(scheduled=True, voiding__isnull=False)
    for run in Run.objects.filter(wanted, ~Exists(served_since)).select_related("voiding"):
        found.setdefault((run.settlement_date, run.run_type), _outcome(run))
    return [HeldUp(*key, *found[key]) for key in sorted(found)]


def _attempts(runs: QuerySet[Run]) -> dict[tuple[date, str], Run]:
    """The run that serves for each day and type, or failing that the latest attempt."""
    listed = runs.filter(early_cut_off=None).select_related("voiding").defer("thresholds")
    best_last = sorted(
        listed.annotate(serves=ExpressionWrapper(publishing.SERVING, BooleanField())),
        key=lambda run: (run.serves, run.serves and run.status == RunStatus.COMPLETE, run.pk),
    )
    return {(run.settlement_date, run.run_type): run for run in best_last}


def _outcome(run: Run) -> tuple[State, str]:
    if hasattr(run, "voiding"):
        return State.VOID, run.voiding.reason
    return State(run.status), run.error
