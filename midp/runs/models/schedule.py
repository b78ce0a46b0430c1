"""The timetable of runs, and the schedules that start them."""

from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from simple_history.models import HistoricalRecords

from midp.runs.models.runs import RunType
from midp.statements.models.days import validate_day
from settlement.timetable import BUSINESS_DAYS_AFTER


def _business_days(run_type: str, *, optional: bool) -> Any:
    """Return a field for how many Business Days after a Settlement Day a type of run is due."""
    return models.PositiveSmallIntegerField(
        f"{run_type} (Business Days)",
        default=BUSINESS_DAYS_AFTER[run_type],
        null=optional,
        blank=optional,
        validators=[MinValueValidator(1), MaxValueValidator(1000)],
        help_text="Blank if this run is not held." if optional else "",
    )


class RunTimetable(models.Model):
    """How many Business Days after a Settlement Day each of its runs falls due."""

    from_date = models.DateField(
        "first Settlement Day",
        unique=True,
        validators=[validate_day],
        help_text="It applies to the days from this one until a later timetable.",
    )
    ii = _business_days("II", optional=True)
    sf = _business_days("SF", optional=False)
    r1 = _business_days("R1", optional=True)
    r2 = _business_days("R2", optional=True)
    r3 = _business_days("R3", optional=True)
    rf = _business_days("RF", optional=False)
    reference = models.CharField(max_length=100, blank=True, help_text="Who decided it, and where.")
    history = HistoricalRecords()

    class Meta:
        ordering = ["-from_date"]

    def __str__(self) -> str:
        return f"Timetable from {self.from_date}"

    @property
    def timings(self) -> dict[str, int]:
        """The count of Business Days for each type of run that is held, in their order."""
        given = {name: getattr(self, name.lower()) for name in BUSINESS_DAYS_AFTER}
        return {name: count for name, count in given.items() if count}

    def clean(self) -> None:
        for (before, earlier), (after, later) in pairwise(self.timings.items()):
            if later <= earlier:
                message = f"{after} must come after {before}. Leave blank a run that is not held."
                raise ValidationError({after.lower(): message})


class RunSchedule(models.Model):
    """An instruction to start the runs of one type as they fall due."""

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
