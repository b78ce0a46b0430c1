"""The fields of each kind of record whose hash the audit trail holds.

Stored hashes depend on these fields and on their order. Changing a declaration would make every
existing record of its kind look tampered with.
"""

from typing import Any

from django.apps import apps
from django.db import connection
from django.db.models import Manager, QuerySet

from midp.audit.standing_data import audited_on_save
from midp.audit.trail import ReadyJson, audited, batched
from midp.oversight.models import AuthorityRequest, CorrectiveAction, Query
from midp.runs.models import BalancingVersion, Run
from midp.statements.models import Statement
from midp.submissions.models import (
    DayReport,
    InabilityNotice,
    ReportedValue,
    Submission,
    Watch,
    WatchMove,
)

# Standing data, which staff change in admin.
AUDITED_ON_SAVE = {
    "statements.Contract": "provider_id reference first_date last_date termination_date",
    "statements.ServiceLevel": (
        "contract_id feed first_date target_percent late_credit missing_credit"
    ),
    "statements.Holiday": "date",
    "statements.HistoricalHoliday": "id date history_date history_type",
    "runs.RuleChoice": "from_date rules",
    "runs.Etlmo": "from_date delivering offtaking",
    "runs.RunSchedule": "run_type enabled from_date start_time",
    "runs.RunTimetable": "from_date ii sf r1 r2 r3 rf",
}
# Written once, each by the use case that adds its entry.
WRITTEN_ONCE = {
    "submissions.Excusal": (
        "provider_id feed first_date last_date reason recorded_by_id recorded_at"
    ),
    "submissions.ExcusalWithdrawal": "excusal_id reason recorded_by_id recorded_at",
    "submissions.InabilityWithdrawal": "notice_id reason recorded_by_id recorded_at",
    "runs.PanelDecision": (
        "run_id reference decision_date notification_date timetable recorded_by_id recorded_at"
    ),
    "runs.EarlyCutOff": "run_id providers deadline_at",
    "runs.Voiding": "run_id reason recorded_by_id recorded_at",
    "oversight.MonthlyReport": "month provider_id revision issued_at credits summary opening_only",
}
# Written by the thousand, so one entry holds the hash of a range of ids.
BATCHED = {
    "submissions.Miss": (
        "provider_id feed settlement_date settlement_period deadline_at recorded_at"
    ),
    "submissions.Zeroing": (
        "submission_id provider_id feed settlement_date settlement_period price volume threshold "
        "clause recorded_at"
    ),
    "runs.IndicativePrice": (
        "settlement_date settlement_period version calculated_at balancing_id statement_id "
        "market_index etlmo_plus etlmo_minus parameters result"
    ),
}


def declare() -> None:
    """Tell the audit trail which fields to hash for each model. Called once, at start-up."""
    for declaration, models in (
        (audited_on_save, AUDITED_ON_SAVE),
        (audited, WRITTEN_ONCE),
        (batched, BATCHED),
    ):
        for label, fields in models.items():
            declaration(apps.get_model(label), fields)
    audited(Watch, "from_date", lambda _: _rows(WatchMove.objects, "from_date moved_at"))
    audited(
        Submission,
        "provider_id feed channel file_id file_name sent_by_id received_at late reason findings",
        _submission_content,
    )
    audited(
        InabilityNotice,
        "provider_id cause expected_at feeds settlement_date first_period last_date last_period "
        "sent_by_id received_at",
    )
    audited(
        Statement,
        "version title status methodology timeband_origin timeband_ends effective_date "
        "approval_reference approval_order approved_at approved_by_id",
        _statement_content,
    )
    audited(
        BalancingVersion,
        "kind settlement_date version file_id sent_by_id received_at",
        lambda version: _rows(version.periods, "settlement_period data offtaking"),
    )
    audited(
        Run,
        "settlement_date run_type started_by_id cut_off_at statement_id thresholds rules "
        "parameters finished_at error",
        _pins_and_results,
    )
    case = "description logged_by_id logged_at closed_at closed_by_id outcome"
    audited(CorrectiveAction, f"{case} reference owner_id due_date")
    audited(AuthorityRequest, f"{case} reference received_date standing party")
    audited(Query, f"{case} kind raised_by provider_id settlement_date settlement_period run_id")


def _rows(related: Manager[Any] | QuerySet[Any], fields: str) -> list[tuple[object, ...]]:
    """Return these fields of each related record, in order of primary key."""
    return list(related.order_by("pk").values_list(*fields.split()))


def _submission_content(submission: Submission) -> list[object]:
    """Return what is hashed with a submission: its days, its values and its optional details.

    A detail that is absent adds nothing to the list, so hashes stored without it still match.
    """
    return [
        _rows(submission.days, "id provider_id feed settlement_date version late"),
        _stored_numbers(submission),
        *([submission.arrived_at] if submission.arrived_at else []),
        *([submission.reading] if submission.reading else []),
        *_rows(submission.days.filter(overtaken__isnull=False), "id overtaken"),
    ]


def _stored_numbers(submission: Submission) -> ReadyJson:
    """Return a submission's values as JSON, each as a list of whole numbers, in order.

    The database writes the text, as this is done under the ledger and may be of many years.
    """
    join = "string_agg" if connection.vendor == "postgresql" else "group_concat"
    with connection.cursor() as cursor:
        cursor.execute(
            f"""
            SELECT {join}(item, ',') FROM (
                SELECT '[' || report_id || ',' || settlement_period || ',' || price || ','
                    || volume || ']' AS item
                FROM {ReportedValue._meta.db_table}
                WHERE report_id IN
                    (SELECT id FROM {DayReport._meta.db_table} WHERE submission_id = %s)
                ORDER BY report_id, settlement_period
            ) AS items
            """,
            [submission.pk],
        )
        return ReadyJson(f"[{cursor.fetchone()[0] or ''}]")


def _statement_content(statement: Statement) -> list[object]:
    """Return what is hashed with a statement: its nominations, products and thresholds."""
    thresholds = "provider_id volume day_type first_date last_date first_period last_period"
    return [
        _rows(statement.nominations, "provider_id"),
        _rows(statement.products, "name hours weights"),
        _rows(statement.thresholds, thresholds),
    ]


def _pins_and_results(run: Run) -> list[object]:
    """Return what is hashed with a run: its inputs and, once finished, its status and results."""
    # A run of revision 1 with no warnings leaves both out, so hashes stored without them match.
    later = [run.revision, run.warnings] if run.revision not in (None, 1) or run.warnings else []
    return [
        run.status if run.finished_at else None,
        _rows(run.reports, "id"),
        _rows(run.balancing, "id"),
        _rows(run.periods, "settlement_period result") if run.finished_at else [],
        *later,
    ]
