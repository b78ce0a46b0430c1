"""Recording the Panel's decision to have an Ad Hoc Settlement Run (U2.2.4)."""

from datetime import date
from typing import NamedTuple

from midp.access.models import User
from midp.audit import trail
from midp.audit.models import Event
from midp.common.findings import Conflict, Finding, Refused
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import BSCCO_AND_AGENTS, PARTIES, notify
from midp.runs.models import PanelDecision, Run, RunType, Voiding
from settlement import calendar


class Decision(NamedTuple):
    """The Panel's decision as a caller gives it, before it is stored as a PanelDecision."""

    reference: str
    decision_date: date
    notification_date: date
    timetable: str


def record_decision(
    run: Run, decision: Decision, *, recorded_by: User | None, clock: Clock
) -> PanelDecision:
    """Record the Panel's decision for an ad hoc run, and tell Parties, BSCCo and the agents.

    Raises Refused if the run is not ad hoc, is void or has a decision, or if a date is wrong.
    """
    with ledger(clock) as now:
        _check_decision(run, decision, calendar.settlement_day(now))
        recorded = PanelDecision.objects.create(
            run=run, recorded_by=recorded_by, recorded_at=now, **decision._asdict()
        )
        description = f"The Panel's decision {recorded} was recorded for {run}."
        trail.record(Event.RUN, description, now=now, by=recorded_by, about=recorded)
        notify(
            NoticeKind.AD_HOC_RUN,
            [PARTIES, *BSCCO_AND_AGENTS],
            f"On {decision.decision_date} the Panel decided ({decision.reference}) on an Ad Hoc "
            f"Settlement Run for {run.settlement_date} (U2.2.4). Its Notification Date is "
            f"{decision.notification_date}. Timetable: {decision.timetable}",
            key=str(run.pk),
            now=now,
            settlement_date=run.settlement_date,
        )
    return recorded


def decision_warnings(run: Run) -> list[Finding]:
    """Return a warning if the run is ad hoc, is not void and still lacks its decision."""
    if run.run_type != RunType.AH or hasattr(run, "decision") or hasattr(run, "voiding"):
        return []
    message = (
        "Record the Panel's decision for this run. Only then is it published, and Parties and "
        "the agents told."
    )
    return [Finding.warning("decision_missing", message, clause="U2.2.4")]


def _check_decision(run: Run, decision: Decision, today: date) -> None:
    if run.run_type != RunType.AH:
        raise Refused.because("not_ad_hoc", "Only an ad hoc run takes a Panel decision.")
    if Voiding.objects.filter(run=run).exists():
        raise Conflict.because("already_void", f"{run} is void, so it takes no decision.")
    if PanelDecision.objects.filter(run=run).exists():
        raise Conflict.because("decision_recorded", "This run's decision is recorded already.")
    if not run.settlement_date <= decision.decision_date <= today:
        message = f"Date the decision from the Settlement Day, {run.settlement_date}, to today."
        raise Refused.because("bad_date", message, column="decision_date")
    if decision.notification_date < decision.decision_date:
        message = "The Notification Date cannot precede the decision."
        raise Refused.because("bad_date", message, column="notification_date", clause="U2.2.4(b)")
