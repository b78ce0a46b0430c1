"""Starting timetabled runs as they fall due."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta

from django.db.models import Min, Q

from midp.access.models import Role
from midp.common.findings import Conflict, Refused
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import notify
from midp.runs.models import BlockedRun, Run, RunSchedule, RunTimetable, RunType
from midp.runs.results import day_page
from midp.runs.settling import publishing
from midp.runs.settling.inputs import RunInputs, preview_run
from midp.runs.settling.start import start_run
from midp.runs.timetable.due import lost_runs, run_calendar
from midp.statements.governing import Terms
from settlement import calendar
from settlement.timetable import RunCalendar

RUNS_PER_SWEEP = 20
_LONGEST_WAIT = timedelta(days=1500)  # More than the 1,000 Business Days that a timetable allows.


def start_due_runs(*, clock: Clock) -> None:
    """Start a batch of the runs that the enabled schedules have due.

    A day's runs are tried in the order of their types. One that cannot start is recorded as a
    BlockedRun, and is tried again by a later sweep.
    """
    now = clock()
    waiting = _runs_waiting(now)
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


def _runs_waiting(now: datetime) -> dict[date, list[RunType]]:
    """Return the types of run that are due and not started, in their order, by Settlement Day."""
    schedules = list(RunSchedule.objects.filter(enabled=True))
    if not schedules:
        return {}
    terms, waiting = Terms.load(), defaultdict(list)
    for schedule in sorted(schedules, key=lambda each: publishing.rank(each.run_type) or 0):
        for day in _days_waiting(schedule, now, terms):
            waiting[day].append(RunType(schedule.run_type))
    return waiting


def _days_waiting(schedule: RunSchedule, now: datetime, terms: Terms) -> set[date]:
    """Return the Settlement Days whose run this schedule has due and has not started."""
    local, run_type = now.astimezone(calendar.LONDON), schedule.run_type
    last = local.date() if local.time() >= schedule.start_time else local.date() - calendar.DAY
    timetable, first = run_calendar(terms), schedule.from_date
    days = set(timetable.days_due(run_type, first, last))
    # A change of timetable or holidays can bring a run's due date to before the schedule's first
    # day. If the schedule would have started that run before the change, it still does.
    for earlier in _earlier_timetables(schedule, terms):
        if promised := earlier.days_due(run_type, first, first + _LONGEST_WAIT):
            brought = timetable.days_due(run_type, promised[0], min(last, first - calendar.DAY))
            days.update(set(brought).intersection(promised))
    if not days:
        return set()
    return days - _days_covered(run_type, min(days), max(days))


def _earlier_timetables(schedule: RunSchedule, terms: Terms) -> Iterator[RunCalendar]:
    """Yield the calendar as it stood before each change of timetable since the schedule was made.

    If a holiday has been removed, the present timetable is yielded too. Each counts every day that
    was ever a holiday.
    """
    made_at = schedule.history.aggregate(at=Min("history_date"))["at"]
    timetables: dict[int, RunTimetable] = {}
    for change in RunTimetable.history.order_by("history_date", "history_id"):
        if made_at is None or change.history_date >= made_at:
            yield _calendar(timetables.values(), terms)
        if change.history_type == "-":  # It was deleted.
            timetables.pop(change.id, None)
        else:
            timetables[change.id] = change.instance
    if terms.holidays_ever != terms.holidays:
        yield _calendar(timetables.values(), terms)


def _calendar(timetables: Iterable[RunTimetable], terms: Terms) -> RunCalendar:
    return RunCalendar({each.from_date: each.timings for each in timetables}, terms.holidays_ever)


def _days_covered(run_type: str, first: date, last: date) -> set[date]:
    """Return the days in a range that need no run of this type from the schedule.

    The schedule starts a run once: if that one fails or is made void, a person must decide. Nor
    does it start one where a run of this type serves, or was lost and has been replaced.
    """
    runs = Run.objects.filter(settlement_date__range=(first, last))
    started = runs.filter(Q(scheduled=True) | publishing.SERVING, run_type=run_type)
    replaced = {
        run.settlement_date
        for run, is_replaced in lost_runs(runs)
        if is_replaced and run.run_type == run_type
    }
    return replaced.union(started.values_list("settlement_date", flat=True))


def _start_or_block(day: date, run_type: RunType, now: datetime) -> None:
    """Start a scheduled run, or record why it cannot start and tell the SAA and BSCCo."""
    if _days_covered(run_type, day, day):  # Another sweep, or the SAA, got there first.
        return
    try:
        preview = preview_run(day, run_type, now)
        if preview.is_early:
            raise Conflict(preview.awaited)
        _refuse_void_inputs(day, run_type, preview.inputs)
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


def _refuse_void_inputs(day: date, run_type: RunType, inputs: RunInputs) -> None:
    """Raise Conflict if a void run of this day and type had the same figures as its inputs.

    They would publish again the very prices that BSCCo set aside.
    """
    void = Run.objects.filter(settlement_date=day, run_type=run_type, voiding__isnull=False)
    for run in void.filter(early_cut_off=None):
        if RunInputs.pinned_by(run).figures(day) == inputs.figures(day):
            message = f"{run} was made void, and nothing has changed since. Start one by hand."
            raise Conflict.because("inputs_void", message, settlement_date=day)
