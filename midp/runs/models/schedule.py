"""Starting runs by the timetable."""

from django.db import models
from simple_history.models import HistoricalRecords

from midp.runs.models.runs import RunType
from midp.statements.models.days import validate_day
from settlement.timetable import BUSINESS_DAYS_AFTER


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
