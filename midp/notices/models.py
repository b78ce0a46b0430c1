from django.db import models

from midp.access.models import Organisation, Provider
from midp.common.models import AppendOnly


class Notice(AppendOnly):
    """One event, told to one recipient. With no recipient, it is to the Parties' list."""

    recipient = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="notices")
    kind = models.CharField(max_length=32)
    key = models.CharField(max_length=200)
    provider = models.ForeignKey(Provider, models.PROTECT, null=True, related_name="+")
    settlement_date = models.DateField(null=True)
    message = models.TextField()
    link = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.kind} to {self.recipient_id or 'Parties'}"
