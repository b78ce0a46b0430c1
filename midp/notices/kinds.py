from django.db import models


class Kind(models.TextChoices):
    BELOW_THRESHOLD = "below_threshold", "Volume below the threshold"
    DAILY_REPORT_DUE = "daily_report_due", "Daily report due"
    DAILY_REPORT_MISSING = "daily_report_missing", "Daily report missing"
    PERIOD_DATA_MISSING = "period_data_missing", "Period data missing"
    LATE_SUBMISSION = "late_submission", "Late submission"
    RESUBMISSION = "resubmission", "Resubmission"
    INABILITY = "inability", "Inability to submit"
    INABILITY_CLOSED = "inability_closed", "Delayed data has arrived"
    STATEMENT_CONSULTATION = "statement_consultation", "Consultation on the statement"
    STATEMENT_EFFECTIVE = "statement_effective", "Statement approved"
    REVIEW_DUE = "review_due", "Review of the statement due"
    CONTRACT_MISSING = "contract_missing", "Nomination without a contract"
    CONTRACT_EXPIRING = "contract_expiring", "Contract ending"
    BSAD_INCONSISTENT = "bsad_inconsistent", "BSAD inconsistent"
    BALANCING_MISSING = "balancing_missing", "Balancing data missing"
    RUN_WITHOUT_DATA = "run_without_data", "Run found no Market Index Data"
    RUN_BLOCKED = "run_blocked", "Run could not be carried out"
    AD_HOC_RUN = "ad_hoc_run", "Ad Hoc Settlement Run"
    DELIVERY_FAILED = "delivery_failed", "A notice could not be delivered"
