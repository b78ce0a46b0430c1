"""Someone to speak to at a provider about its contract."""

from django.db import models
from simple_history.models import HistoricalRecords

from midp.statements.models.contract import Contract


class Contact(models.Model):
    contract = models.ForeignKey(Contract, models.CASCADE, related_name="contacts")
    name = models.CharField(max_length=200)
    responsibility = models.CharField(max_length=100, blank=True)
    email = models.EmailField(blank=True)
    telephone = models.CharField(max_length=40, blank=True)

    history = HistoricalRecords()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                name="contact_can_be_reached",
                condition=~models.Q(email="", telephone=""),
                violation_error_message="Give an email address or a telephone number.",
            )
        ]

    def __str__(self) -> str:
        return self.name
