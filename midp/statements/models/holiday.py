"""A one-off day that is not a Business Day. Regular bank holidays are in the calendar."""

from django.db import models
from simple_history.models import HistoricalRecords

from midp.statements.models.days import validate_day


class Holiday(models.Model):
    """A one-off holiday. Its history is kept, as deadlines depend on when it was listed."""

    date = models.DateField(unique=True, validators=[validate_day])
    name = models.CharField(max_length=200)

    history = HistoricalRecords()

    class Meta:
        verbose_name = "one-off holiday"
        ordering = ["-date"]

    def __str__(self) -> str:
        return f"{self.name} ({self.date})"
