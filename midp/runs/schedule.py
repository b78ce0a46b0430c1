"""Starting timetabled runs as they fall due."""

from collections.abc import Container
from datetime import date, datetime
from typing import Any

from midp.access.models import Role
from midp.common.ledger import Clock, ledger
from midp.findings import Refused
from midp.notices.kinds import Kind
from midp.notices.outbox import notify
from midp.runs.links import day_page
from midp.runs.models import BlockedRun, Run, RunSchedule, RunType
from midp.runs.start import start_run
from midp.statements.governing import Terms
from settlement import calendar
from settlement.timetable import days_due

RUNS_PER_SWEEP = 20


def start_due_runs(*, clock: Clock) -> None:
    schedules = list(RunSchedule.objects.filter(enabled=True))
    if not schedules:
        return
    now, holidays = clock(), Terms.load().holidays
    waiting = sorted(
        (day, RunType(schedule.run_type))
        for schedule in schedules
        for day in _unstarted(schedule, now, holidays)
    )
    # Blocked runs take turns behind the untried, so that they starve nothing.
    tried = {(b.settlement_date, b.run_type): b.tried_at for b in BlockedRun.objects.all()}
    waiting.sort(key=lambda due: (due in tried, tried.get(due, now)))
    for day, run_type in waiting[:RUNS_PER_SWEEP]:
        _start(day, run_type, clock)


def _unstarted(schedule: RunSchedule, now: datetime, holidays: Container[date]) -> set[date]:
    local = now.astimezone(calendar.LONDON)
    last = local.date() if local.time() >= schedule.start_time else local.date() - calendar.DAY
    days = days_due(schedule.run_type, schedule.from_date, last, holidays)
    if not days:
        return set()
    runs = Run.objects.filter(run_type=schedule.run_type, settlement_date__gte=days[0])
    return set(days) - set(runs.values_list("settlement_date", flat=True))


def _start(day: date, run_type: RunType, clock: Clock) -> None:
    due: dict[str, Any] = {"settlement_date": day, "run_type": run_type}
    with ledger(clock) as now:
        if Run.objects.filter(**due).exists():  # Another sweep, or the SAA, got there first.
            return
        try:
            start_run(day, run_type, started_by=None, clock=lambda: now, scheduled=True)
        except Refused as refusal:
            reason = " ".join(finding.message for finding in refusal.findings)
            BlockedRun.objects.update_or_create(defaults={"reason": reason, "tried_at": now}, **due)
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
        else:
            BlockedRun.objects.filter(**due).delete()
