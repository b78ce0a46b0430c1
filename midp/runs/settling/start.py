"""Starting a settlement run, which fixes its inputs for good."""

from datetime import date

from midp.access.models import User
from midp.audit import trail
from midp.audit.models import Event
from midp.common.findings import Finding
from midp.common.ledger import Clock, ledger
from midp.common.queue import enqueue
from midp.runs.models import BlockedRun, EarlyCutOff, Run, RunType
from midp.runs.settling.decisions import Decision, decision_warnings, record_decision
from midp.runs.settling.inputs import preview_run

EXECUTE_RUN = "midp.runs.tasks.execute_run"


def start_run(
    day: date,
    run_type: RunType,
    *,
    started_by: User | None,
    clock: Clock,
    decision: Decision | None = None,
    scheduled: bool = False,
) -> Run:
    """Create a run, pin its inputs and queue its calculation. Raises Refused if it cannot start.

    The cut-off is now: data received later counts in the next run (T1.5A.4(b), T1.5A.6(b)).
    """
    with ledger(clock) as now:
        preview = preview_run(day, run_type, now)
        inputs = preview.inputs
        run = Run.objects.create(
            settlement_date=day,
            run_type=run_type,
            started_by=started_by,
            scheduled=scheduled,
            cut_off_at=now,
            statement=inputs.statement,
            thresholds=inputs.thresholds,
            rules=inputs.rules,
            parameters=inputs.parameters,
            warnings=[finding.as_json() for finding in preview.warnings],
        )
        run.reports.set(inputs.reports)
        run.balancing.set(inputs.balancing)
        trail.record(Event.RUN, f"{run} was started.", now=now, by=started_by, about=run)
        if preview.is_early:
            early = EarlyCutOff.objects.create(
                run=run, providers=list(preview.lacking), deadline_at=preview.deadline_at
            )
            trail.record(Event.RUN, f"{run} was cut off early.", now=now, about=early)
        else:
            BlockedRun.objects.filter(settlement_date=day, run_type=run_type).delete()
        if decision:
            record_decision(run, decision, recorded_by=started_by, clock=lambda: now)
        enqueue(EXECUTE_RUN, run.id)
    return run


def run_warnings(run: Run) -> list[Finding]:
    """Return the warnings that a run started with, and one if it still lacks its decision."""
    return [*map(Finding.from_json, run.warnings), *decision_warnings(run)]
