"""What the sweep found, and how far it has got."""

from django.db import models

from midp.access.models import Provider
from midp.common.fields import ExactDecimalField
from midp.common.models import AppendOnly
from midp.submissions.models.receipts import Feed, Submission
from settlement.decimals import PRICE_PLACES, VOLUME_PLACES


class Miss(AppendOnly):
    """A period whose data had not come by a deadline of T1.5A.2. Late data does not undo it."""

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="misses", db_index=False)
    feed = models.CharField(max_length=8, choices=Feed)
    settlement_date = models.DateField()
    settlement_period = models.PositiveSmallIntegerField()
    deadline_at = models.DateTimeField()
    recorded_at = models.DateTimeField()

    class Meta:
        verbose_name_plural = "misses"
        constraints = [
            models.UniqueConstraint(
                name="one_miss_per_period",
                fields=["settlement_date", "provider", "feed", "settlement_period"],
            )
        ]

    def __str__(self) -> str:
        return f"{self.provider_id} missed {self.settlement_date} period {self.settlement_period}"


class Zeroing(AppendOnly):
    """A submitted value that a threshold made zero. Sending it again adds no second record."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="zeroings")
    provider = models.ForeignKey(Provider, models.PROTECT, related_name="zeroings", db_index=False)
    feed = models.CharField(max_length=8, choices=Feed)
    settlement_date = models.DateField()
    settlement_period = models.PositiveSmallIntegerField()
    price = ExactDecimalField(places=PRICE_PLACES)
    volume = ExactDecimalField(places=VOLUME_PLACES)
    threshold = ExactDecimalField(places=VOLUME_PLACES)
    clause = models.CharField(max_length=16)
    recorded_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_zeroing_per_value",
                fields=[
                    "settlement_date",
                    "provider",
                    "feed",
                    "settlement_period",
                    "price",
                    "volume",
                    "threshold",
                ],
            ),
            models.CheckConstraint(
                name="zeroed_volume_is_thin",
                condition=models.Q(volume__gt=0, volume__lt=models.F("threshold")),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.provider_id} zeroed {self.settlement_date} period {self.settlement_period}"


class Watch(models.Model):
    """The first Settlement Day whose deadlines are watched, and how far the sweep has got.

    There is one row. A mark that is empty stands at the start.
    """

    from_date = models.DateField()
    swept_at = models.DateTimeField(null=True)
    caught_up = models.BooleanField(default=False)
    batches = models.PositiveBigIntegerField(default=0)
    daily_swept_date = models.DateField(null=True)
    period_swept_at = models.DateTimeField(null=True)
    reminded_date = models.DateField(null=True)
    # Zeroings: the last DayReport and approval seen, and the next day that an approval reopened.
    examined_report = models.PositiveBigIntegerField(default=0)
    examined_approval = models.PositiveBigIntegerField(default=0)
    reexamine_date = models.DateField(null=True)

    def __str__(self) -> str:
        return f"Deadlines watched from {self.from_date}"
