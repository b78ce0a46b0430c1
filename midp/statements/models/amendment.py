"""An agreed change to a contract."""

from django.conf import settings
from django.db import models

from midp.common.models import AppendOnly
from midp.statements.models.contract import Contract
from midp.statements.models.document import Document


class Amendment(AppendOnly):
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="amendments")
    reference = models.CharField(max_length=100)
    effective_date = models.DateField()
    summary = models.TextField()
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    recorded_at = models.DateTimeField()
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["effective_date", "id"]
        constraints = [
            models.UniqueConstraint(
                name="amendment_reference_used_once", fields=["contract", "reference"]
            )
        ]

    def __str__(self) -> str:
        return self.reference
