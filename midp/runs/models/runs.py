"""Settlement runs, with the inputs that they pinned."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NoReturn

from django.db import models

from midp.access.models import User
from midp.common.models import AppendOnly, Immutable
from midp.runs.models.balancing import BalancingPeriod
from midp.statements.models import Statement
from midp.statements.models.days import validate_day
from midp.submissions.models import DayReport


class RunType(models.TextChoices):
    """The types of settlement run, in their order. An ad hoc run can come at any point."""

    II = "II", "Interim Information"
    SF = "SF", "Initial Settlement"
    R1 = "R1", "First Reconciliation"
    R2 = "R2", "Second Reconciliation"
    R3 = "R3", "Third Reconciliation"
    RF = "RF", "Final Reconciliation"
    DF = "DF", "Post-Final (dispute)"
    AH = "AH", "Ad Hoc"


class RunStatus(models.TextChoices):
    """How far a run's calculation has got."""

    QUEUED = "queued"
    RUNNING = "running"
    COMPLETE = "complete"
    FAILED = "failed"


class RunQuerySet(models.QuerySet["Run"]):
    """Runs, whose inputs can never be updated and which can never be deleted."""

    def unfinished(self) -> "RunQuerySet":
        return self.filter(status__in=[RunStatus.QUEUED, RunStatus.RUNNING])

    def latest_complete(self, first: date, last: date) -> Iterator["Run"]:
        """Return the latest complete run of each day in a range that has one, in order of day.

        That need not be the published run. For prices, ask `publishing`.
        """
        complete = self.filter(settlement_date__range=(first, last), status=RunStatus.COMPLETE)
        latest = complete.values("settlement_date").annotate(last=models.Max("id")).values("last")
        return self.filter(id__in=latest).order_by("settlement_date").iterator()

    def update(self, **kwargs: Any) -> int:
        """Update the progress of the unfinished runs. Any other field raises Immutable."""
        if not kwargs.keys() <= {"status", "claimed_until", "finished_at", "error", "revision"}:
            raise Immutable("a run's inputs are never changed")
        return super(RunQuerySet, self.unfinished()).update(**kwargs)

    def delete(self) -> NoReturn:
        raise Immutable("runs are never deleted")


class Run(AppendOnly):
    """One settlement of a Settlement Day, with the inputs that it pinned at its cut-off.

    Its results are its `periods`. Whether it is published is not stored: `publishing` decides.
    """

    settlement_date = models.DateField(db_index=True)
    run_type = models.CharField(max_length=2, choices=RunType)
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    scheduled = models.BooleanField(default=False)  # Whether a RunSchedule started it.

    cut_off_at = models.DateTimeField()
    statement = models.ForeignKey(Statement, models.PROTECT, related_name="+")
    # By provider, the liquidity threshold of each period. They are copied and not looked up again,
    # as a holiday added later could change the day's type.
    thresholds = models.JSONField()
    reports = models.ManyToManyField(DayReport, related_name="runs")
    balancing = models.ManyToManyField(BalancingPeriod, related_name="runs")
    rules = models.CharField(max_length=16)
    parameters = models.JSONField()
    warnings = models.JSONField(default=list)  # What was odd about it when it started.

    status = models.CharField(max_length=8, choices=RunStatus, default=RunStatus.QUEUED)
    claimed_until = models.DateTimeField(null=True)  # The end of a worker's lease on it.
    finished_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)
    revision = models.PositiveSmallIntegerField(null=True)  # Of the calculation that finished it.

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


class EarlyCutOff(AppendOnly):
    """A record that a run was cut off while a report was awaited and not yet due.

    Such a run is never published. `providers` are those whose reports were awaited.
    """

    run = models.OneToOneField(Run, models.PROTECT, related_name="early_cut_off")
    providers = models.JSONField()
    deadline_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Early cut-off of run {self.run_id}"


class Voiding(AppendOnly):
    """A record that BSCCo has set a run aside. The run is kept, and is no longer published."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="voiding")
    reason = models.TextField()
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Voiding of run {self.run_id}"


class RunPeriod(AppendOnly):
    """A run's result for one period, with each provider's contribution."""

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
