"""What providers sent. No record is changed: a correction is a new version."""

import hashlib
from datetime import date, datetime

from django.db import models
from django.db.models.functions import Coalesce

from midp.access.models import Provider, User
from midp.common.fields import ExactDecimalField
from midp.common.findings import Finding
from midp.common.models import AppendOnly, AppendOnlyQuerySet
from midp.reading.choices import Choices
from settlement.decimals import PRICE_PLACES, VOLUME_PLACES


class Feed(models.TextChoices):
    """The two ways in which a provider owes the same data, each with its own deadline."""

    DAILY = "daily", "Daily report"  # T1.5A.2(b), for settlement runs
    PERIOD = "period", "Period data"  # T1.5A.2(a), for indicative prices


class Channel(models.TextChoices):
    """How data reached the portal."""

    WEB = "web", "Web form"
    API = "api", "API"
    IMPORT = "import", "Imported history"


class StoredFile(AppendOnly):
    """A file's bytes as received. They are in the database so as to commit with their values."""

    sha256 = models.CharField(primary_key=True, max_length=64)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256

    @classmethod
    def keep(cls, content: bytes) -> str:
        """Store the bytes, unless they are here already, and return their hash."""
        sha256 = hashlib.sha256(content).hexdigest()
        if not cls.objects.filter(sha256=sha256).exists():
            cls.objects.bulk_create([cls(sha256, content)], ignore_conflicts=True)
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
    # When its last byte came, if something that had to precede it overtook it after that.
    arrived_at = models.DateTimeField(null=True)
    # When it joined the record, if that was after `received_at`. Its audit entry says the same.
    stored_at = models.DateTimeField(null=True)
    late = models.BooleanField("late when received")
    reason = models.TextField(blank=True)
    findings = models.JSONField(default=list)
    # How the file was taken. Period data has none, nor have the receipts of early releases.
    reading = models.JSONField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Submission {self.pk} from {self.provider_id}"

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet["Submission"]:
        """Return a provider's own receipts, or all of them for any other user."""
        own = {"provider": user.provider_id} if user.provider_id else {}
        return cls.objects.filter(**own)

    @property
    def judged_at(self) -> datetime:
        """The instant by which it is late or on time."""
        return self.arrived_at or self.received_at

    @staticmethod
    def judged_at_through(relation: str) -> Coalesce:
        """Return `judged_at` as an expression, for a query that reaches a receipt by `relation`."""
        return Coalesce(f"{relation}__arrived_at", f"{relation}__received_at")

    @property
    def choices(self) -> Choices:
        """The choices of columns and clock by which its file was read."""
        return Choices.from_json(self.reading["options"]) if self.reading else Choices()

    @property
    def warnings(self) -> list[Finding]:
        return [Finding.from_json(finding) for finding in self.findings]


class _Stored(models.Manager["DayReport"]):
    """The versions that belong to a receipt, and can never be changed."""

    def get_queryset(self) -> AppendOnlyQuerySet:
        return AppendOnlyQuerySet(self.model).filter(submission__isnull=False)


class _Drafts(models.Manager["DayReport"]):
    """The versions that no receipt has claimed yet, which can be changed and deleted."""

    def get_queryset(self) -> models.QuerySet["DayReport"]:
        return super().get_queryset().filter(submission=None)


class DayReport(AppendOnly):
    """One version of one provider's data for one Settlement Day. It may hold only some periods."""

    # Only a draft lacks a receipt and a version, and `objects` has none. See `intake.drafts`.
    submission: Submission = models.ForeignKey(  # type: ignore[assignment]
        Submission, models.PROTECT, null=True, related_name="days"
    )
    provider = models.ForeignKey(Provider, models.PROTECT, related_name="+", db_index=False)
    feed = models.CharField(max_length=8, choices=Feed)
    settlement_date = models.DateField()
    version: int = models.PositiveIntegerField(null=True)  # type: ignore[assignment]
    late = models.BooleanField("late when received")
    # The periods for which a later arrival had got to the record first, and so still stands.
    overtaken = models.JSONField(null=True)
    drafted_at = models.DateTimeField(null=True)

    objects = _Stored()  # type: ignore[assignment, misc]
    drafts = _Drafts()

    class Meta:
        ordering = ["settlement_date", "provider_id", "version"]
        indexes = [
            models.Index(
                name="overtaken_reports",
                fields=["settlement_date"],
                condition=models.Q(overtaken__isnull=False),
            )
        ]
        constraints = [
            models.UniqueConstraint(
                name="one_order_of_versions",
                fields=["feed", "settlement_date", "provider", "version"],
            ),
            models.CheckConstraint(
                name="only_a_draft_lacks_a_version",
                condition=models.Q(submission__isnull=False, version__isnull=False)
                | models.Q(submission=None, version=None, drafted_at__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.provider_id} {self.settlement_date} version {self.version}"

    @classmethod
    def between(
        cls, first: date, last: date, feed: Feed, as_of: datetime | None = None
    ) -> models.QuerySet["DayReport"]:
        """Return a feed's versions from `first` to `last` inclusive, as stored by `as_of`."""
        return cls.known(as_of).filter(feed=feed, settlement_date__range=(first, last))

    @classmethod
    def known(cls, as_of: datetime | None) -> models.QuerySet["DayReport"]:
        """Return the versions that had been stored by an instant, or all if it is None."""
        if as_of is None:
            return cls.objects.all()
        known_at = Coalesce("submission__stored_at", "submission__received_at")
        return cls.objects.alias(known_at=known_at).filter(known_at__lte=as_of)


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


class Repeat(models.Model):
    """The arrival of values that already stood, and so were not stored again.

    It stops a report that arrived before them, and is stored after, from replacing them.
    """

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="+", db_index=False)
    feed = models.CharField(max_length=8, choices=Feed)
    arrived_at = models.DateTimeField(db_index=True)
    periods = models.JSONField()  # By Settlement Day.

    def __str__(self) -> str:
        return f"Repeat from {self.provider_id} at {self.arrived_at}"


class LoadedRows(models.Model):
    """Every row that imports have read from one file, for one provider and feed.

    Receipts cannot say this, as they leave out the rows that only agreed with what stood.
    """

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="+", db_index=False)
    feed = models.CharField(max_length=8, choices=Feed)
    sha256 = models.CharField(max_length=64)
    packed = models.BinaryField()  # A line for each row, compressed.

    class Meta:
        verbose_name_plural = "loaded rows"
        constraints = [
            models.UniqueConstraint(name="one_list_of_rows", fields=["sha256", "provider", "feed"])
        ]

    def __str__(self) -> str:
        return f"{self.provider_id}'s rows from {self.sha256}"
