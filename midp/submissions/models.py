"""What providers sent and failed to send. No record is changed: a correction is a new version."""

import hashlib
from datetime import date, datetime

from django.db import models

from midp.access.models import Provider, User
from midp.common.fields import ExactDecimalField
from midp.common.models import AppendOnly
from midp.findings import Finding, name_periods
from settlement import calendar
from settlement.decimals import PRICE_PLACES, VOLUME_PLACES


class Feed(models.TextChoices):
    DAILY = "daily", "Daily report"  # T1.5A.2(b), for settlement runs
    PERIOD = "period", "Period data"  # T1.5A.2(a), for indicative prices


class Channel(models.TextChoices):
    WEB = "web", "Web form"
    API = "api", "API"
    IMPORT = "import", "Imported history"


class StoredFile(AppendOnly):
    """Bytes as received. They live in the database so that they commit with what they said."""

    sha256 = models.CharField(primary_key=True, max_length=64)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256

    @classmethod
    def keep(cls, content: bytes) -> str:
        """Store the bytes, unless they are here already, and return their hash."""
        sha256 = hashlib.sha256(content).hexdigest()
        if not cls.objects.filter(sha256=sha256).exists():
            cls.objects.create(sha256=sha256, content=content)
        return sha256


class Submission(AppendOnly):
    """A receipt: one file from one provider, stored whole."""

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="submissions")
    feed = models.CharField(max_length=8, choices=Feed)
    channel = models.CharField(max_length=8, choices=Channel)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    file_name = models.CharField(max_length=255)
    sent_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    received_at = models.DateTimeField(db_index=True)
    late = models.BooleanField()
    reason = models.TextField(blank=True)
    findings = models.JSONField(default=list)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Submission {self.pk} from {self.provider_id}"

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet["Submission"]:
        own = {"provider": user.provider_id} if user.provider_id else {}
        return cls.objects.filter(**own)

    @property
    def warnings(self) -> list[Finding]:
        return [Finding.from_json(finding) for finding in self.findings]


class DayReport(AppendOnly):
    """One version of one provider's data for one Settlement Day. It may hold only some periods."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="days")
    provider = models.ForeignKey(Provider, models.PROTECT, related_name="+", db_index=False)
    feed = models.CharField(max_length=8, choices=Feed)
    settlement_date = models.DateField()
    version = models.PositiveIntegerField()
    late = models.BooleanField()

    class Meta:
        ordering = ["settlement_date", "provider_id", "version"]
        constraints = [
            models.UniqueConstraint(
                name="one_order_of_versions",
                fields=["feed", "settlement_date", "provider", "version"],
            )
        ]

    def __str__(self) -> str:
        return f"{self.provider_id} {self.settlement_date} version {self.version}"

    @classmethod
    def between(cls, first: date, last: date, feed: Feed) -> models.QuerySet["DayReport"]:
        return cls.objects.filter(feed=feed, settlement_date__range=(first, last))


class ReportedValue(AppendOnly):
    """A price and a volume as submitted. What they count for is worked out, never stored."""

    report = models.ForeignKey(DayReport, models.PROTECT, related_name="values", db_index=False)
    settlement_period = models.PositiveSmallIntegerField()
    price = ExactDecimalField(places=PRICE_PLACES)
    volume = ExactDecimalField(places=VOLUME_PLACES)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_value_per_period", fields=["report", "settlement_period"]
            ),
            models.CheckConstraint(
                name="value_period_exists", condition=models.Q(settlement_period__range=(1, 50))
            ),
            models.CheckConstraint(name="volume_not_negative", condition=models.Q(volume__gte=0)),
        ]

    def __str__(self) -> str:
        return f"Period {self.settlement_period}: {self.price} for {self.volume} MWh"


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


class InabilityNotice(AppendOnly):
    """A provider's word that a span of periods will be late (T1.5A.4(a)). It excuses no miss."""

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="inability_notices")
    cause = models.TextField()
    expected_at = models.DateTimeField()
    feeds = models.JSONField()
    settlement_date = models.DateField()
    first_period = models.PositiveSmallIntegerField()
    last_date = models.DateField()
    last_period = models.PositiveSmallIntegerField()
    channel = models.CharField(max_length=8, choices=Channel)
    sent_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    received_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="inability_runs_forwards",
                condition=models.Q(last_date__gt=models.F("settlement_date"))
                | models.Q(
                    last_date=models.F("settlement_date"), last_period__gte=models.F("first_period")
                ),
            )
        ]

    def __str__(self) -> str:
        return f"Inability notice {self.pk} from {self.provider_id}"

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet["InabilityNotice"]:
        own = {"provider": user.provider_id} if user.provider_id else {}
        return cls.objects.filter(**own).select_related("sent_by", "closure__submission")

    @property
    def closed_at(self) -> datetime | None:
        return self.closure.submission.received_at if hasattr(self, "closure") else None

    @property
    def affected(self) -> str:
        """For a sentence: "periods 3-9 of 2024-05-07 (daily report)"."""
        if self.settlement_date == self.last_date:
            span = f"{name_periods(self.periods_on(self.last_date))} of {self.last_date}"
        else:
            span = (
                f"period {self.first_period} of {self.settlement_date} to "
                f"period {self.last_period} of {self.last_date}"
            )
        return f"{span} ({' and '.join(Feed(feed).label.lower() for feed in self.feeds)})"

    def periods_on(self, day: date) -> range:
        first = self.first_period if day == self.settlement_date else 1
        last = self.last_period if day == self.last_date else calendar.period_count(day)
        return range(first, last + 1)


class InabilityClosure(AppendOnly):
    """The submission that brought the last of the data which a notice said would be late."""

    notice = models.OneToOneField(InabilityNotice, models.PROTECT, related_name="closure")
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"Inability notice {self.notice_id} closed by submission {self.submission_id}"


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
