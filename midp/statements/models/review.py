"""A review of the statement by the Panel (T1.5.4)."""

from django.conf import settings
from django.db import models

from midp.common.models import AppendOnly
from midp.statements.models.statement import Statement


class Review(AppendOnly):
    class Trigger(models.TextChoices):
        PERIODIC = "periodic", "Periodic, at least every 12 months (T1.5.4(a))"
        CIRCUMSTANCES = "circumstances", "A change in circumstances (T1.5.4(b))"
        MODIFICATION = "modification", "An Approved Modification (T1.5.4(c))"

    class Outcome(models.TextChoices):
        NO_CHANGE = "no_change", "No change"
        REVISE = "revise", "Revise the statement"

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="reviews")
    review_date = models.DateField()
    trigger = models.CharField(max_length=16, choices=Trigger)
    outcome = models.CharField(max_length=16, choices=Outcome)
    conclusions = models.TextField()
    recorded_at = models.DateTimeField()
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["-review_date", "-id"]

    def __str__(self) -> str:
        return f"Review of {self.review_date}"
