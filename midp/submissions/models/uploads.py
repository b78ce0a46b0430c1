"""Held uploads, remembered choices and the price band. Unlike receipts, they can be changed."""

import uuid

from django.db import models
from simple_history.models import HistoricalRecords

from midp.access.models import Provider, User
from midp.common.fields import ExactDecimalField
from midp.reading.choices import Choices
from settlement.decimals import PRICE_PLACES


class HeldUpload(models.Model):
    """A file kept for a day while its sender reads the findings. Confirming it gives a receipt."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    sent_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    content = models.BinaryField()
    file_name = models.CharField(max_length=255)
    settlement_date = models.DateField(null=True)
    sheet = models.CharField(max_length=100, blank=True)
    options = models.JSONField(null=True)  # Every choice that applies, remembered or not.
    remembered = models.PositiveBigIntegerField(null=True)  # Which may since have been removed.
    remember = models.BooleanField(default=False, db_default=False)
    receipt = models.ForeignKey("Submission", models.PROTECT, null=True, related_name="+")
    held_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.file_name

    @property
    def choices(self) -> Choices:
        return Choices.from_json(self.options) if self.options else Choices()


class RememberedChoices(models.Model):
    """How a provider's files with one header are to be read. Each receipt keeps its own copy."""

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="+", db_index=False)
    header_sha256 = models.CharField(max_length=64)
    headings = models.JSONField()
    options = models.JSONField()
    sheet = models.CharField(max_length=100, blank=True)  # To read, where others would fit too.
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "remembered choices"
        constraints = [
            models.UniqueConstraint(
                name="one_set_of_choices_per_header", fields=["provider", "header_sha256"]
            )
        ]

    def __str__(self) -> str:
        return f"Remembered choices {self.pk}"

    @classmethod
    def of(cls, user: User) -> models.QuerySet["RememberedChoices"]:
        """Return the choices that are remembered for a user's organisation."""
        return cls.objects.filter(provider=user.organisation_id).select_related("saved_by")

    @property
    def choices(self) -> Choices:
        return Choices.from_json(self.options)


class PriceBand(models.Model):
    """The usual range of prices. One outside it is accepted, with a warning.

    There is at most one row.
    """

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
