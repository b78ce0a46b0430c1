"""Starting timetabled runs as they fall due."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Min, Q

from midp.access.models import Role
from midp.common.findings import Conflict, Refused
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import notify
from midp.runs.models import BlockedRun, Run, RunSchedule, RunTimetable, RunType
from midp.runs.results import day_page
from midp.runs.settling import publishing
from midp.runs.settling.inputs import Inputs, preview_run
from midp.runs.settling.start import start_run
from midp.runs.timetable.due import lost_runs, run_calendar
from midp.statements.governing import Terms
from settlement import calendar
from settlement.timetable import RunCalendar

RUNS_PER_SWEEP = 20
_LONGEST_WAIT = timedelta(days=1500)  # More than the 1,000 Business Days that a timetable allows.


def start_due_runs(*, clock: Clock) -> None:
    """A day's runs start in their order, and a blocked one holds back those after it."""
    now, schedules = clock(), list(RunSchedule.objects.filter(enabled=True))
    waiting: defaultdict[date, list[RunType]] = defaultdict(list)
    if schedules:
        terms = Terms.load()
        for schedule in sorted(schedules, key=lambda each: publishing.rank(each.run_type) or 0):
            for day in _days_waiting(schedule, now, terms):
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
                _start_or_block(day, run_type, now)


def _days_waiting(schedule: RunSchedule, now: datetime, terms: Terms) -> set[date]:
    local, run_type = now.astimezone(calendar.LONDON), schedule.run_type
    last = local.date() if local.time() >= schedule.start_time else local.date() - calendar.DAY
    timetable, first = run_calendar(terms), schedule.from_date
    days = set(timetable.days_due(run_type, first, last))
    # A run that was to be the schedule's still is, though it has been brought before `first`.
    for earlier in _earlier_timetables(schedule, terms):
        if promised := earlier.days_due(run_type, first, first + _LONGEST_WAIT):
            brought = timetable.days_due(run_type, promised[0], min(last, first - calendar.DAY))
            days.update(set(brought).intersection(promised))
    return days - _days_covered(run_type, min(days), max(days)) if days else set()


def _earlier_timetables(schedule: RunSchedule, terms: Terms) -> Iterator[RunCalendar]:
    """As it stood before each change since the schedule was made, or before a holiday went."""
    made_at = schedule.history.aggregate(at=Min("history_date"))["at"]
    lines: dict[int, Any] = {}
    for change in RunTimetable.history.order_by("history_date", "history_id"):
        if made_at is None or change.history_date >= made_at:
            yield _calendar(lines.values(), terms)
        lines[change.id] = change
    if terms.holidays_ever != terms.holidays:
        yield _calendar(lines.values(), terms)


def _calendar(latest: Iterable[Any], terms: Terms) -> RunCalendar:
    lines = [change.instance for change in latest if change.history_type != "-"]
    return RunCalendar({line.from_date: line.timings for line in lines}, terms.holidays_ever)


def _days_covered(run_type: str, first: date, last: date) -> set[date]:
    """The days that need no run of this type from the schedule.

    It starts a run once: if that one fails or is made void, a person must decide. Nor does it
    follow a lost run that another has made good.
    """
    runs = Run.objects.filter(settlement_date__range=(first, last))
    started = runs.filter(Q(scheduled=True) | publishing.SERVING, run_type=run_type)
    made_good = {
        run.settlement_date
        for run, is_made_good in lost_runs(runs)
        if is_made_good and run.run_type == run_type
    }
    return made_good.union(started.values_list("settlement_date", flat=True))


def _start_or_block(day: date, run_type: RunType, now: datetime) -> None:
    if _days_covered(run_type, day, day):  # Another sweep, or the SAA, got there first.
        return
    try:
        if (found := preview_run(day, run_type, now)).is_early:
            raise Conflict(found.awaited)
        _refuse_void_inputs(day, run_type, found.inputs)
        start_run(day, run_type, started_by=None, clock=lambda: now, scheduled=True)
    except Refused as refusal:
        reason = " ".join(finding.message for finding in refusal.findings)
        BlockedRun.objects.update_or_create(
            settlement_date=day, run_type=run_type, defaults={"reason": reason, "tried_at": now}
        )
        notify(
            NoticeKind.RUN_BLOCKED,
            [Role.SAA, Role.BSCCO],
            f"The scheduled {run_type} run for {day} could not start. {reason} "
            "The schedule keeps trying.",
            key=f"{day}:{run_type}",
            now=now,
            settlement_date=day,
            link=day_page(day),
        )


def _refuse_void_inputs(day: date, run_type: RunType, inputs: Inputs) -> None:
    """The same inputs would publish again the very prices that BSCCo set aside."""
    void = Run.objects.filter(settlement_date=day, run_type=run_type, voiding__isnull=False)
    for run in void.filter(early_cut_off=None):
        if Inputs.pinned_by(run).figures(day) == inputs.figures(day):
            message = f"{run} was made void, and nothing has changed since. Start one by hand."
            raise Conflict.because("inputs_void", message, settlement_date=day)
