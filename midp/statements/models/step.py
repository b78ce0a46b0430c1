"""What was done to a statement on its way to approval, by whom and when."""

from django.conf import settings
from django.db import models

from midp.common.dates import local_text
from midp.common.models import AppendOnly
from midp.statements.models.statement import Statement


class Step(AppendOnly):
    statement = models.ForeignKey(Statement, models.PROTECT, related_name="steps")
    description = models.TextField()
    recorded_at = models.DateTimeField()
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return local_text(self.recorded_at)
