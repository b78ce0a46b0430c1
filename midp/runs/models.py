"""Balancing data as received, and runs and indicative prices with the inputs that they pinned."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NoReturn

from django.db import models
from simple_history.models import HistoricalRecords

from midp.access.models import User
from midp.common.fields import ExactDecimalField
from midp.common.models import AppendOnly, Immutable
from midp.statements.models import Statement
from midp.statements.models.days import validate_day
from midp.submissions.models import DayReport, StoredFile
from settlement.pricing import HISTORICAL, RULE_SETS
from settlement.timetable import BUSINESS_DAYS_AFTER

TLM_PLACES = 7


def rule_choices() -> dict[str, str]:
    titles = {name: each.title for name, each in RULE_SETS.items()}
    titles[HISTORICAL] = "Whichever was in force on the day"
    return {name: f"{name}: {title}" for name, title in titles.items()}


class BalancingKind(models.TextChoices):
    SETTLEMENT = "settlement"  # For runs
    INDICATIVE = "indicative"  # For indicative prices


class BalancingVersion(AppendOnly):
    """One load of balancing data for a Settlement Day. It may hold only some periods."""

    kind = models.CharField(max_length=10, choices=BalancingKind, default=BalancingKind.SETTLEMENT)
    settlement_date = models.DateField()
    version = models.PositiveIntegerField()
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    sent_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    received_at = models.DateTimeField()

    class Meta:
        ordering = ["-settlement_date", "-version"]
        constraints = [
            models.UniqueConstraint(
                name="one_order_of_balancing_versions",
                fields=["settlement_date", "kind", "version"],
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind.capitalize()} data for {self.settlement_date}, version {self.version}"


class BalancingPeriod(AppendOnly):
    """`data` is a period to price, less its Market Index Data, with decimals as strings."""

    version = models.ForeignKey(BalancingVersion, models.PROTECT, related_name="periods")
    settlement_period = models.PositiveSmallIntegerField()
    data = models.JSONField()
    offtaking = models.JSONField(default=list)  # BM Units, in indicative data only.

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_balancing_per_period", fields=["version", "settlement_period"]
            )
        ]

    def __str__(self) -> str:
        return f"Period {self.settlement_period} of balancing version {self.version_id}"


class RunType(models.TextChoices):
    II = "II", "Interim Information"
    SF = "SF", "Initial Settlement"
    R1 = "R1", "First Reconciliation"
    R2 = "R2", "Second Reconciliation"
    R3 = "R3", "Third Reconciliation"
    RF = "RF", "Final Reconciliation"
    DF = "DF", "Post-Final (dispute)"
    AH = "AH", "Ad Hoc"


class RunStatus(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    COMPLETE = "complete"
    FAILED = "failed"


class RunQuerySet(models.QuerySet["Run"]):
    def unfinished(self) -> "RunQuerySet":
        return self.filter(status__in=[RunStatus.QUEUED, RunStatus.RUNNING])

    def latest_complete(self, first: date, last: date) -> Iterator["Run"]:
        """For each of these days that has one."""
        complete = self.filter(settlement_date__range=(first, last), status=RunStatus.COMPLETE)
        latest = complete.values("settlement_date").annotate(last=models.Max("id")).values("last")
        return self.filter(id__in=latest).order_by("settlement_date").iterator()

    def update(self, **kwargs: Any) -> int:
        """Only a run's progress moves, and only until it finishes."""
        if not kwargs.keys() <= {"status", "claimed_until", "finished_at", "error"}:
            raise Immutable("a run's inputs are never changed")
        return super(RunQuerySet, self.unfinished()).update(**kwargs)

    def delete(self) -> NoReturn:
        raise Immutable("runs are never deleted")


class Run(AppendOnly):
    settlement_date = models.DateField(db_index=True)
    run_type = models.CharField(max_length=2, choices=RunType)
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    scheduled = models.BooleanField(default=False)

    cut_off_at = models.DateTimeField()
    statement = models.ForeignKey(Statement, models.PROTECT, related_name="+")
    # Copied, not looked up again: a holiday added later could change the day's type.
    thresholds = models.JSONField()
    reports = models.ManyToManyField(DayReport, related_name="runs")
    balancing = models.ManyToManyField(BalancingPeriod, related_name="runs")
    rules = models.CharField(max_length=16)
    parameters = models.JSONField()

    status = models.CharField(max_length=8, choices=RunStatus, default=RunStatus.QUEUED)
    claimed_until = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    objects = RunQuerySet.as_manager()  # type: ignore[assignment, misc]

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["status"])]
        constraints = [
            models.UniqueConstraint(
                name="a_due_run_is_scheduled_once",
                fields=["settlement_date", "run_type"],
                condition=models.Q(scheduled=True),
            )
        ]

    def __str__(self) -> str:
        return f"{self.run_type} run {self.pk} for {self.settlement_date}"


class RunPeriod(AppendOnly):
    """`result` is the period's result as published, with each provider's contribution."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="periods", db_index=False)
    settlement_period = models.PositiveSmallIntegerField()
    result = models.JSONField()

    class Meta:
        ordering = ["settlement_period"]
        constraints = [
            models.UniqueConstraint(
                name="one_result_per_period", fields=["run", "settlement_period"]
            )
        ]

    def __str__(self) -> str:
        return f"Period {self.settlement_period} of run {self.run_id}"


class Rerun(models.Model):
    """A range of days being settled again."""

    first_date = models.DateField()
    last_date = models.DateField()
    run_type = models.CharField(max_length=2, choices=RunType)
    runs = models.ManyToManyField(Run, related_name="+")
    finished_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.run_type} runs from {self.first_date} to {self.last_date}"


class PanelDecision(AppendOnly):
    """The decision behind an Ad Hoc Settlement Run, and the timetable set for it (U2.2.4)."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="decision")
    reference = models.CharField("Panel reference", max_length=100)
    decision_date = models.DateField("date of the decision", validators=[validate_day])
    notification_date = models.DateField("Notification Date", validators=[validate_day])
    timetable = models.TextField("timetable set by the Panel", max_length=4000)
    recorded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    recorded_at = models.DateTimeField()

    class Meta:
        verbose_name = "Panel decision"
        constraints = [
            models.CheckConstraint(
                name="notification_follows_decision",
                condition=models.Q(notification_date__gte=models.F("decision_date")),
                violation_error_message="The Notification Date cannot precede the decision.",
            )
        ]

    def __str__(self) -> str:
        return self.reference


class RunSchedule(models.Model):
    """Has the portal start the runs of one type as they fall due."""

    run_type = models.CharField(
        max_length=2,
        unique=True,
        choices=[(name, RunType(name).label) for name in BUSINESS_DAYS_AFTER],
    )
    enabled = models.BooleanField(default=True)
    from_date = models.DateField(
        validators=[validate_day],
        help_text="Runs that fall due on or after this date are started, overdue ones at once.",
    )
    start_time = models.TimeField("time of day", help_text="UK local time.")
    history = HistoricalRecords()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Schedule for {self.run_type} runs"


class BlockedRun(models.Model):
    """A due run that the schedule could not start, and keeps trying."""

    settlement_date = models.DateField()
    run_type = models.CharField(max_length=2, choices=RunType)
    reason = models.TextField()
    tried_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_block_per_due_run", fields=["settlement_date", "run_type"]
            )
        ]

    def __str__(self) -> str:
        return f"{self.run_type} run for {self.settlement_date}"


class RuleChoice(models.Model):
    """Which rule set prices the Settlement Days from a date. A finished run keeps its own."""

    from_date = models.DateField(unique=True, validators=[validate_day])
    rules = models.CharField(
        "rule set",
        max_length=16,
        choices=rule_choices,
        help_text="Balancing data must suit it: BSAD is net before p217 and itemised from then on.",
    )
    reference = models.CharField(max_length=100, blank=True, help_text="Who decided it, and where.")
    history = HistoricalRecords()

    class Meta:
        verbose_name = "choice of rules"
        verbose_name_plural = "choices of rules"
        ordering = ["-from_date"]

    def __str__(self) -> str:
        return f"{self.rules} from {self.from_date}"


class Etlmo(models.Model):
    """The Estimated Transmission Losses Adjustments that apply from a day (V2.5.2)."""

    from_date = models.DateField(unique=True, validators=[validate_day])
    delivering = ExactDecimalField("ETLMO+", places=TLM_PLACES, help_text="For delivering units.")
    offtaking = ExactDecimalField("ETLMO-", places=TLM_PLACES, help_text="For offtaking units.")
    reference = models.CharField("Panel reference", max_length=100, blank=True)
    history = HistoricalRecords()

    class Meta:
        verbose_name = verbose_name_plural = "ETLMO values"
        ordering = ["-from_date"]
        constraints = [
            models.CheckConstraint(
                name="etlmo_is_a_fraction",
                condition=models.Q(
                    delivering__gt=Decimal(-1),
                    delivering__lt=Decimal(1),
                    offtaking__gt=Decimal(-1),
                    offtaking__lt=Decimal(1),
                ),
                violation_error_message="Give each value as a fraction between -1 and 1.",
            )
        ]

    def __str__(self) -> str:
        return f"ETLMO values from {self.from_date}"


class IndicativePrice(AppendOnly):
    """One calculation of a period's INIV, ISBP and ISSP (V2.6.5), with all that it used."""

    settlement_date = models.DateField()
    settlement_period = models.PositiveSmallIntegerField()
    version = models.PositiveIntegerField()
    calculated_at = models.DateTimeField()

    balancing = models.ForeignKey(BalancingPeriod, models.PROTECT, related_name="+")
    statement = models.ForeignKey(Statement, models.PROTECT, null=True, related_name="+")
    market_index = models.JSONField()  # By provider: price and volume as submitted, and receipt.
    etlmo_plus = ExactDecimalField("ETLMO+", places=TLM_PLACES, null=True)  # type: ignore[misc]
    etlmo_minus = ExactDecimalField("ETLMO-", places=TLM_PLACES, null=True)  # type: ignore[misc]
    parameters = models.JSONField()
    result = models.JSONField()

    class Meta:
        ordering = ["-settlement_date", "settlement_period", "version"]
        constraints = [
            models.UniqueConstraint(
                name="one_order_of_indicative_prices",
                fields=["settlement_date", "settlement_period", "version"],
            )
        ]

    def __str__(self) -> str:
        return f"{self.settlement_date} period {self.settlement_period}, version {self.version}"


class IndicativeProgress(models.Model):
    """How far the indicative sweep has read the clock and the two feeds. There is one row."""

    ended_until = models.DateTimeField(null=True)
    watch_date = models.DateField(null=True)
    last_report = models.BigIntegerField(default=0)
    last_balancing = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"Indicative prices until {self.ended_until}"


class StaleDay(models.Model):
    """A day whose indicative prices must be looked at again."""

    settlement_date = models.DateField(primary_key=True)

    def __str__(self) -> str:
        return str(self.settlement_date)
