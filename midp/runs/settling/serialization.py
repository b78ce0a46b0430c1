"""A run as JSON, for the API and for evidence bundles."""

from typing import TypedDict

from midp.common.dates import utc_text
from midp.common.findings import FindingJson
from midp.runs.engine import SettledJson
from midp.runs.models import PanelDecision, Run, Voiding
from midp.runs.settling.publishing import Unpublished
from midp.runs.settling.start import run_warnings


class RunJson(TypedDict):
    """A run as JSON, without its results."""

    id: int
    settlement_date: str
    run_type: str
    status: str
    cut_off_at: str
    finished_at: str | None
    error: str
    statement_version: int
    rules: str
    parameters: dict[str, str]
    scheduled: bool
    decision: dict[str, str] | None
    voiding: dict[str, str] | None
    revision: int | None
    findings: list[FindingJson]
    published: bool
    unpublished_because: Unpublished | None


class ResultsJson(TypedDict):
    """A run's result for each period, and the ids of the receipts that it pinned."""

    submissions: list[int]
    periods: list[SettledJson]


def run_json(run: Run, why_not: Unpublished | None) -> RunJson:
    """Return a run as JSON. `why_not` is why it is not published, or None if it is."""
    return {
        "id": run.pk,
        "settlement_date": str(run.settlement_date),
        "run_type": run.run_type,
        "status": run.status,
        "cut_off_at": utc_text(run.cut_off_at),
        "finished_at": utc_text(run.finished_at) if run.finished_at else None,
        "error": run.error,
        "statement_version": run.statement.version,
        "rules": run.rules,
        "parameters": run.parameters,
        "scheduled": run.scheduled,
        "decision": _decision_json(run.decision) if hasattr(run, "decision") else None,
        "voiding": _voiding_json(run.voiding) if hasattr(run, "voiding") else None,
        "revision": run.revision,
        "findings": [finding.as_json() for finding in run_warnings(run)],
        "published": why_not is None,
        "unpublished_because": why_not,
    }


def results_json(run: Run) -> ResultsJson:
    """Return a run's stored results and pinned receipts as JSON."""
    return {
        "submissions": sorted(run.reports.values_list("submission_id", flat=True)),
        "periods": list(run.periods.values_list("result", flat=True)),
    }


def _decision_json(decision: PanelDecision) -> dict[str, str]:
    return {
        "reference": decision.reference,
        "decision_date": str(decision.decision_date),
        "notification_date": str(decision.notification_date),
        "timetable": decision.timetable,
        "recorded_at": utc_text(decision.recorded_at),
    }


def _voiding_json(voiding: Voiding) -> dict[str, str]:
    return {
        "reason": voiding.reason,
        "recorded_by": str(voiding.recorded_by),
        "recorded_at": utc_text(voiding.recorded_at),
    }
