"""The audit trail (H5) and the change feed."""

from django.db import models

from midp.common.models import AppendOnly


class Event(models.TextChoices):
    """The kinds of thing that an audit entry records."""

    SUBMISSION = "submission"
    APPROVAL = "approval"
    BALANCING = "balancing", "Balancing data"
    RUN = "run"
    ACCOUNT = "account", "Account change"
    ADMINISTRATION = "administration"
    OVERSIGHT = "oversight"
    EXPORT = "export"
    DEADLINE = "deadline", "Deadlines and zeroings"
    INDICATIVE = "indicative", "Indicative prices"
    TAMPERING = "tampering", "Found altered"


class Entry(AppendOnly):
    """One entry in the audit trail. Its hash covers the one before, so none can change unseen."""

    number = models.PositiveBigIntegerField(primary_key=True)
    recorded_at = models.DateTimeField(db_index=True)
    event = models.CharField(max_length=16, choices=Event)
    # Names, not keys: an entry must read the same whatever becomes of the account.
    actor = models.CharField(max_length=150, blank=True)
    provider = models.CharField(max_length=16, blank=True)
    description = models.TextField()
    # The record concerned (an id, or a batch's range of ids), and the hash of what it then held.
    model = models.CharField(max_length=100, blank=True)
    record = models.CharField(max_length=64, blank=True)
    content_sha256 = models.CharField(max_length=64, blank=True)
    sha256 = models.CharField(max_length=64)  # Of this entry's fields and the previous hash.

    class Meta:
        ordering = ["-number"]
        verbose_name_plural = "entries"
        indexes = [models.Index(fields=["model", "record"], name="entries_of_a_record")]

    def __str__(self) -> str:
        return f"Audit entry {self.number}"


class ChangeKind(models.TextChoices):
    """Why a day's answers may have changed."""

    MARKET_INDEX = "market_index", "Values arrived, or their deadline passed without them"
    STATEMENT = "statement", "A statement was approved"
    HOLIDAY = "holiday", "A holiday changed a day's type and the deadlines before it"
    RULES = "rules", "The choice of rules changed"
    BALANCING = "balancing", "Balancing data for runs was loaded"
    RUN = "run", "A run started, finished or was made void"
    PUBLICATION = "publication", "A day's published prices changed"
    INDICATIVE = "indicative", "Indicative prices were worked out"


class Change(AppendOnly):
    """One item of the change feed: a range of days that a client should fetch again.

    It holds no values. The audit trail covers the records themselves.
    """

    kind = models.CharField(max_length=16, choices=ChangeKind)
    at = models.DateTimeField()
    first_date = models.DateField()
    last_date = models.DateField()
    provider = models.CharField(max_length=16, blank=True)
    feed = models.CharField(max_length=8, blank=True)
    run = models.PositiveBigIntegerField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Change {self.pk}"


class Announced(models.Model):
    """The instant up to which the feed has the changes that time alone brings. There is one row."""

    until = models.DateTimeField()

    def __str__(self) -> str:
        return f"Changes announced until {self.until}"
