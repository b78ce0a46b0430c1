"""Starting a settlement run, which fixes its inputs for good."""

from datetime import date

from midp.access.models import User
from midp.audit import trail
from midp.audit.models import Event
from midp.common.ledger import Clock, ledger
from midp.common.queue import enqueue
from midp.findings import Conflict, name_periods
from midp.runs.balancing import standing_balancing
from midp.runs.decisions import Decision, record_decision
from midp.runs.models import Run, RunType
from midp.runs.rules import rules_on
from midp.statements.governing import Terms
from midp.submissions.effective import thresholds_on
from midp.submissions.models import DayReport, Feed
from settlement import calendar
from settlement.decimals import volume_text
from settlement.pricing import parameters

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
    """The cut-off is now: data received later counts in the next run (T1.5A.4(b), T1.5A.6(b))."""
    with ledger(clock) as now:
        balancing = standing_balancing(day)
        if missing := [period for period in calendar.periods(day) if period not in balancing]:
            raise Conflict.because(
                "balancing_missing",
                f"There is no balancing data for {name_periods(missing)} of {day}. Load it, with "
                "no actions for a period that had none, and start the run again.",
                settlement_date=day,
                settlement_period=missing[0],
                expected=", ".join(map(str, missing)),
            )
        terms = Terms.load()
        statement = terms.statement_on(day)
        if statement is None:
            raise Conflict.because(
                "no_statement",
                f"No Market Index Definition Statement governs {day}. BSCCo must record one.",
                clause="T1.5.1",
                settlement_date=day,
            )
        rules = rules_on(day)
        run = Run.objects.create(
            settlement_date=day,
            run_type=run_type,
            started_by=started_by,
            scheduled=scheduled,
            cut_off_at=now,
            statement=statement,
            thresholds={
                provider: [volume_text(by_period[period]) for period in calendar.periods(day)]
                for provider, by_period in thresholds_on(day, terms).items()
            },
            rules=rules,
            parameters=parameters(rules, day),
        )
        run.reports.set(DayReport.between(day, day, Feed.DAILY))
        run.balancing.set(balancing.values())
        trail.record(Event.RUN, f"{run} was started.", now=now, by=started_by, about=run)
        if decision:
            record_decision(run, decision, recorded_by=started_by, clock=lambda: now)
        enqueue(EXECUTE_RUN, run.id)
    return run
