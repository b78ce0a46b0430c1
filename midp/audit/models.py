"""The audit trail (H5). Each entry's hash covers the one before, so none can change unseen."""

from django.db import models

from midp.common.models import AppendOnly


class Event(models.TextChoices):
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
    number = models.PositiveBigIntegerField(primary_key=True)
    recorded_at = models.DateTimeField(db_index=True)
    event = models.CharField(max_length=16, choices=Event)
    # Names, not keys: an entry must read the same whatever becomes of the account.
    actor = models.CharField(max_length=150, blank=True)
    provider = models.CharField(max_length=16, blank=True)
    description = models.TextField()
    # The record concerned, and the hash of what it then held.
    model = models.CharField(max_length=100, blank=True)
    record = models.CharField(max_length=64, blank=True)
    content_sha256 = models.CharField(max_length=64, blank=True)
    sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["-number"]
        verbose_name_plural = "entries"
        indexes = [models.Index(fields=["model", "record"], name="entries_of_a_record")]

    def __str__(self) -> str:
        return f"Audit entry {self.number}"
