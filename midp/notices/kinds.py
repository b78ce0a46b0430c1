"""The kinds of notice. docs/architecture.md has the steps for adding one."""

from django.db import models


class NoticeKind(models.TextChoices):
    """What a notice is about.

    The value is stored, and is what the API and webhooks send, so never change or remove one. The
    label is the notice's title in the inbox and in the subject of its email. A new member needs no
    migration.
    """

    BELOW_THRESHOLD = "below_threshold", "Volume below the threshold"
    ZEROING_RETRACTED = "zeroing_retracted", "Not below the threshold after all"
    DAILY_REPORT_DUE = "daily_report_due", "Daily report due"
    DAILY_REPORT_MISSING = "daily_report_missing", "Daily report missing"
    PERIOD_DATA_MISSING = "period_data_missing", "Period data missing"
    LATE_SUBMISSION = "late_submission", "Late submission"
    MISS_RETRACTED = "miss_retracted", "Not late after all"
    RESUBMISSION = "resubmission", "Resubmission"
    INABILITY = "inability", "Inability to submit"
    INABILITY_CLOSED = "inability_closed", "Delayed data has arrived"
    INABILITY_WITHDRAWN = "inability_withdrawn", "Inability notice withdrawn"
    STATEMENT_CONSULTATION = "statement_consultation", "Consultation on the statement"
    STATEMENT_EFFECTIVE = "statement_effective", "Statement approved"
    REVIEW_DUE = "review_due", "Review of the statement due"
    CONTRACT_MISSING = "contract_missing", "Nomination without a contract"
    CONTRACT_EXPIRING = "contract_expiring", "Contract ending"
    BSAD_INCONSISTENT = "bsad_inconsistent", "BSAD inconsistent"
    BALANCING_MISSING = "balancing_missing", "Balancing data missing"
    RUN_WITHOUT_DATA = "run_without_data", "Run found no Market Index Data"
    RUN_COMPLETE = "run_complete", "Run ended"
    RUN_BLOCKED = "run_blocked", "Run could not be carried out"
    RUN_VOID = "run_void", "Run made void"
    INDICATIVE_UNPRICED = "indicative_unpriced", "Indicative data cannot be priced"
    EXCUSAL = "excusal", "Misses excused"
    AD_HOC_RUN = "ad_hoc_run", "Ad Hoc Settlement Run"
    DELIVERY_FAILED = "delivery_failed", "A notice could not be delivered"
    PERFORMANCE_REPORT = "performance_report", "Monthly performance report"
    CORRECTIVE_ACTION = "corrective_action", "Corrective action required"
    AUTHORITY_REQUEST = "authority_request", "Request from the Authority"
    QUERY = "query", "Query logged"
