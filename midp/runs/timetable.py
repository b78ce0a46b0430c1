"""The timetabled runs of a date, and how each stands."""

from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

from midp.runs.models import BlockedRun, Run, RunStatus
from midp.statements.governing import Terms
from settlement import calendar
from settlement.timetable import BUSINESS_DAYS_AFTER, days_due, due_date


class State(StrEnum):
    UPCOMING = "upcoming"
    DUE = "due"
    OVERDUE = "overdue"
    BLOCKED = "blocked"
    QUEUED = "queued"
    RUNNING = "running"
    COMPLETE = "complete"
    FAILED = "failed"


class DueRun(NamedTuple):
    settlement_date: date
    run_type: str
    due_date: date
    state: State
    run: Run | None
    reason: str


class Timetable(NamedTuple):
    date: date
    due: list[DueRun]
    settlement_day: list[DueRun]


def timetable_on(day: date, now: datetime) -> Timetable:
    holidays, today = Terms.load().holidays, calendar.settlement_day(now)
    due = [
        (settled, run_type)
        for run_type in BUSINESS_DAYS_AFTER
        for settled in days_due(run_type, day, day, holidays)
    ]
    days = {day, *(settled for settled, _ in due)}
    # A complete run stands for its type; failing that, the latest attempt does.
    runs = Run.objects.filter(settlement_date__in=days).defer("thresholds")
    started = {
        (run.settlement_date, run.run_type): run
        for run in sorted(runs, key=lambda run: (run.status == RunStatus.COMPLETE, run.pk))
    }
    blocked = {
        (block.settlement_date, block.run_type): block.reason
        for block in BlockedRun.objects.filter(settlement_date__in=days)
    }

    def entry(settled: date, run_type: str) -> DueRun:
        on = due_date(settled, run_type, holidays)
        if run := started.get((settled, run_type)):
            return DueRun(settled, run_type, on, State(run.status), run, run.error)
        if reason := blocked.get((settled, run_type)):
            return DueRun(settled, run_type, on, State.BLOCKED, None, reason)
        state = State.UPCOMING if today < on else State.DUE if today == on else State.OVERDUE
        return DueRun(settled, run_type, on, state, None, "")

    own = [entry(day, run_type) for run_type in BUSINESS_DAYS_AFTER]
    return Timetable(day, [entry(*each) for each in due], own)
