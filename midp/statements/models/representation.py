"""What a consultee said about a draft, and its taking that back (T1.5.5(b))."""

from django.conf import settings
from django.db import models

from midp.common.models import AppendOnly
from midp.statements.models.document import Document
from midp.statements.models.statement import Statement


class Representation(AppendOnly):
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
    representation = models.OneToOneField(Representation, models.PROTECT, related_name="withdrawal")
    withdrawal_date = models.DateField()
    recorded_at = models.DateTimeField()
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"Withdrawn on {self.withdrawal_date}"
