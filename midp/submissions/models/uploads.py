"""What serves the upload page and is no part of the record."""

import uuid

from django.db import models
from simple_history.models import HistoricalRecords

from midp.access.models import User
from midp.common.fields import ExactDecimalField
from settlement.decimals import PRICE_PLACES


class HeldUpload(models.Model):
    """A file kept for a day while its sender reads the findings. Confirming it gives a receipt."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    sent_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    content = models.BinaryField()
    file_name = models.CharField(max_length=255)
    settlement_date = models.DateField(null=True)
    sheet = models.CharField(max_length=100, blank=True)
    receipt = models.ForeignKey("Submission", models.PROTECT, null=True, related_name="+")
    held_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.file_name


class PriceBand(models.Model):
    """Prices outside it are warned about, and still accepted. There is at most one."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    low = ExactDecimalField("lowest usual price (£/MWh)", places=PRICE_PLACES)
    high = ExactDecimalField("highest usual price (£/MWh)", places=PRICE_PLACES)
    history = HistoricalRecords()

    class Meta:
        verbose_name_plural = "price band"
        constraints = [
            models.CheckConstraint(
                name="price_band_in_order",
                condition=models.Q(low__lt=models.F("high")),
                violation_error_message="The lowest price must be below the highest.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.low} to {self.high} £/MWh"
