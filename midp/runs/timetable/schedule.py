"""Starting timetabled runs as they fall due."""

from collections import defaultdict
from datetime import date, datetime

from django.db.models import Q

from midp.access.models import Role
from midp.common.findings import Conflict, Refused
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import Kind
from midp.notices.outbox import notify
from midp.runs.models import BlockedRun, Run, RunSchedule, RunType
from midp.runs.results import day_page
from midp.runs.settling import publishing
from midp.runs.settling.inputs import prospect
from midp.runs.settling.start import start_run
from midp.runs.timetable.due import run_calendar
from midp.statements.governing import Terms
from settlement import calendar
from settlement.timetable import RunCalendar

RUNS_PER_SWEEP = 20


def start_due_runs(*, clock: Clock) -> None:
    """A day's runs start in their order, and a blocked one holds back those after it."""
    now, schedules = clock(), list(RunSchedule.objects.filter(enabled=True))
    waiting: defaultdict[date, list[RunType]] = defaultdict(list)
    if schedules:
        timetable = run_calendar(Terms.load())
        for schedule in sorted(schedules, key=lambda each: publishing.rank(each.run_type) or 0):
            for day in _unstarted(schedule, now, timetable):
                waiting[day].append(RunType(schedule.run_type))
    tried = {}
    for block in BlockedRun.objects.all():
        if block.run_type in waiting.get(block.settlement_date, ()):
            tried[block.settlement_date] = block.tried_at
        else:
            block.delete()
    # Blocked days take turns behind the untried, so that they starve nothing.
    days = sorted(waiting, key=lambda day: (day in tried, tried.get(day, now), day))
    allowance = RUNS_PER_SWEEP
    for day in days:
        if allowance <= 0:
            return
        allowance -= len(waiting[day])
        with ledger(clock) as now:
            for run_type in waiting[day]:
                _start(day, run_type, now)


def _unstarted(schedule: RunSchedule, now: datetime, timetable: RunCalendar) -> set[date]:
    local = now.astimezone(calendar.LONDON)
    last = local.date() if local.time() >= schedule.start_time else local.date() - calendar.DAY
    days = timetable.days_due(schedule.run_type, schedule.from_date, last)
    return set(days) - _started(schedule.run_type, days[0], days[-1]) if days else set()


def _started(run_type: str, first: date, last: date) -> set[date]:
    """The schedule starts a run once. If that one fails or is made void, a person must decide."""
    runs = Run.objects.filter(run_type=run_type, settlement_date__range=(first, last))
    started = runs.filter(Q(scheduled=True) | publishing.SERVING)
    return set(started.values_list("settlement_date", flat=True))


def _start(day: date, run_type: RunType, now: datetime) -> None:
    if _started(run_type, day, day):  # Another sweep, or the SAA, got there first.
        return
    try:
        if (found := prospect(day, run_type, now)).is_early:
            raise Conflict(found.awaited)
        start_run(day, run_type, started_by=None, clock=lambda: now, scheduled=True)
    except Refused as refusal:
        reason = " ".join(finding.message for finding in refusal.findings)
        BlockedRun.objects.update_or_create(
            settlement_date=day, run_type=run_type, defaults={"reason": reason, "tried_at": now}
        )
        notify(
            Kind.RUN_BLOCKED,
            [Role.SAA, Role.BSCCO],
            f"The scheduled {run_type} run for {day} could not start. {reason} "
            "The schedule keeps trying.",
            key=f"{day}:{run_type}",
            now=now,
            settlement_date=day,
            link=day_page(day),
        )
