"""Misses, excusals and zeroings, and how far the sweep that finds them has got."""

from datetime import datetime

from django.db import models

from midp.access.models import Provider, User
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


class Excusal(AppendOnly):
    """BSCCo's decision that a provider's misses in a range of days are not held against it."""

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="excusals")
    feed = models.CharField(max_length=8, choices=Feed, blank=True, help_text="Blank for both.")
    first_date = models.DateField()
    last_date = models.DateField()
    reason = models.TextField()
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="excusal_runs_forwards",
                condition=models.Q(last_date__gte=models.F("first_date")),
            )
        ]

    def __str__(self) -> str:
        return f"Excusal {self.pk} of {self.provider_id}"

    @classmethod
    def standing(cls, as_of: datetime | None = None) -> models.QuerySet["Excusal"]:
        """Return the excusals that are in force now, or were at `as_of`."""
        if as_of is None:
            return cls.objects.filter(withdrawal=None)
        given = cls.objects.filter(recorded_at__lte=as_of)
        return given.exclude(withdrawal__recorded_at__lte=as_of)

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet["Excusal"]:
        """Return a provider's own excusals, or all of them for any other user."""
        own = {"provider": user.provider_id} if user.provider_id else {}
        return cls.objects.filter(**own).select_related("recorded_by", "withdrawal")


class ExcusalWithdrawal(AppendOnly):
    """BSCCo's withdrawal of an excusal."""

    excusal = models.OneToOneField(Excusal, models.PROTECT, related_name="withdrawal")
    reason = models.TextField()
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Withdrawal of excusal {self.excusal_id}"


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


class RetractedZeroing(models.Model):
    """Marks a zeroing whose latest notice said that the value counts after all.

    It is deleted if the period is zeroed again.
    """

    zeroing = models.OneToOneField(Zeroing, models.PROTECT, related_name="retraction")

    def __str__(self) -> str:
        return f"Retraction of zeroing {self.zeroing_id}"


class Watch(models.Model):
    """The first Settlement Day whose deadlines are watched, and how far the sweep has got.

    There is one row. A mark that is empty stands at the start.
    """

    from_date = models.DateField()
    # The sweep: when its last batch ran, whether that left nothing to do, and how many have run.
    swept_at = models.DateTimeField(null=True)
    caught_up = models.BooleanField(default=False)
    batches = models.PositiveBigIntegerField(default=0)
    # How far misses have been recorded on each feed, and how far reminders have been sent.
    daily_swept_date = models.DateField(null=True)
    period_swept_at = models.DateTimeField(null=True)
    reminded_date = models.DateField(null=True)
    # Zeroings: the last DayReport and approval seen, and the next day that new terms reopened.
    examined_report = models.PositiveBigIntegerField(default=0)
    examined_approval = models.PositiveBigIntegerField(default=0)
    reexamine_date = models.DateField(null=True)
    examined_holidays = models.JSONField(default=list)
    # Retractions: the last change seen, and the days that changes have named and that still wait.
    examined_change = models.PositiveBigIntegerField(default=0, db_default=0)
    recheck_first_date = models.DateField(null=True)
    recheck_last_date = models.DateField(null=True)

    def __str__(self) -> str:
        return f"Deadlines watched from {self.from_date}"


class WatchMove(AppendOnly):
    """One setting of the watch's first day. A deadline that passed under watch stays watched."""

    from_date = models.DateField()
    moved_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Watch moved to {self.from_date}"
