"""The record around a statement: its steps, representations and reviews."""

from django.conf import settings
from django.db import models

from midp.common.dates import local_text
from midp.common.models import AppendOnly
from midp.statements.models.document import Document
from midp.statements.models.statement import Statement


class Step(AppendOnly):
    """One line of a version's history, such as the opening of its consultation.

    It has nothing to do with `settlement.result.Step`, a step in the working of a price.
    """

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="steps")
    description = models.TextField()
    recorded_at = models.DateTimeField()
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return local_text(self.recorded_at)


class Representation(AppendOnly):
    """A response to the consultation on a version (T1.5.5)."""

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="representations")
    respondent = models.CharField(max_length=200)
    received_date = models.DateField("received")
    text = models.TextField(blank=True)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    recorded_at = models.DateTimeField()
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["received_date", "id"]
        constraints = [
            models.CheckConstraint(
                name="representation_says_something",
                condition=~models.Q(text="", document=None),
            )
        ]

    def __str__(self) -> str:
        return f"{self.respondent}, {self.received_date}"


class Withdrawal(AppendOnly):
    """The withdrawal of a representation, which is then not passed to the Authority."""

    representation = models.OneToOneField(Representation, models.PROTECT, related_name="withdrawal")
    withdrawal_date = models.DateField()
    recorded_at = models.DateTimeField()
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"Withdrawn on {self.withdrawal_date}"


class Review(AppendOnly):
    """A review by the Panel of the version in force (T1.5.4)."""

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
