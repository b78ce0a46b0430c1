"""Balancing data as received, and settlement runs with the inputs that they pinned."""

from typing import Any, NoReturn

from django.db import models

from midp.access.models import User
from midp.common.models import AppendOnly, Immutable
from midp.statements.models import Statement
from midp.submissions.models import DayReport, StoredFile


class BalancingVersion(AppendOnly):
    """One load of balancing data for a Settlement Day. It may hold only some periods."""

    settlement_date = models.DateField()
    version = models.PositiveIntegerField()
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    sent_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    received_at = models.DateTimeField()

    class Meta:
        ordering = ["-settlement_date", "-version"]
        constraints = [
            models.UniqueConstraint(
                name="one_order_of_balancing_versions", fields=["settlement_date", "version"]
            )
        ]

    def __str__(self) -> str:
        return f"Balancing data for {self.settlement_date}, version {self.version}"


class BalancingPeriod(AppendOnly):
    """`data` is a period to price, less its Market Index Data, with decimals as strings."""

    version = models.ForeignKey(BalancingVersion, models.PROTECT, related_name="periods")
    settlement_period = models.PositiveSmallIntegerField()
    data = models.JSONField()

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
