"""Notices, the addresses and webhooks that they go to, and each delivery."""

import base64
import secrets
import uuid
from datetime import datetime, timedelta
from typing import TypedDict

from django.conf import settings
from django.core.validators import URLValidator
from django.db import models
from django.db.models import Q

from midp.access.models import Organisation, Provider
from midp.common.dates import utc_text
from midp.common.models import AppendOnly
from midp.notices.kinds import NoticeKind

SECRET_OVERLAP = timedelta(hours=24)


class NoticeJson(TypedDict):
    id: int
    kind: str
    provider: str | None
    settlement_date: str | None
    feed: str | None
    message: str
    url: str | None
    created_at: str


class Notice(AppendOnly):
    """A notice of one event to one organisation, or with no recipient to the Parties' list."""

    recipient = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="notices")
    kind = models.CharField(max_length=32)
    key = models.CharField(max_length=200)  # Names the event, among those of its kind.
    provider = models.ForeignKey(Provider, models.PROTECT, null=True, related_name="+")
    settlement_date = models.DateField(null=True)
    feed = models.CharField(max_length=8, blank=True)
    message = models.TextField()
    link = models.CharField(max_length=200, blank=True)  # A path in the portal.
    created_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["kind", "key", "recipient"], name="told_once"),
            # The constraint above counts nulls as distinct.
            models.UniqueConstraint(
                fields=["kind", "key"], condition=Q(recipient=None), name="parties_told_once"
            ),
        ]

    def __str__(self) -> str:
        about = ", ".join(str(part) for part in (self.provider_id, self.settlement_date) if part)
        return f"{self.title}: {about}" if about else self.title

    @property
    def title(self) -> str:
        return NoticeKind(self.kind).label

    def as_json(self) -> NoticeJson:
        """Return the notice as the API and webhooks give it."""
        return {
            "id": self.pk,
            "kind": self.kind,
            "provider": self.provider_id,
            "settlement_date": str(self.settlement_date) if self.settlement_date else None,
            "feed": self.feed or None,
            "message": self.message,
            "url": settings.BASE_URL + self.link if self.link else None,
            "created_at": utc_text(self.created_at),
        }


class PartyAddress(models.Model):
    """An entry in the Parties' distribution list."""

    party = models.CharField(max_length=200)
    address = models.EmailField(unique=True)

    class Meta:
        verbose_name = "Party's address"
        verbose_name_plural = "Parties' distribution list"
        ordering = ["party", "address"]

    def __str__(self) -> str:
        return f"{self.party} ({self.address})"


class ExtraAddress(models.Model):
    """A mailbox that gets an organisation's notices without being one of its users."""

    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="+")
    address = models.EmailField()

    class Meta:
        verbose_name_plural = "extra addresses"
        ordering = ["organisation", "address"]
        constraints = [
            models.UniqueConstraint(fields=["organisation", "address"], name="address_listed_once")
        ]

    def __str__(self) -> str:
        return self.address


def new_secret() -> str:
    """Return a random signing secret in the Standard Webhooks format."""
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


class Webhook(models.Model):
    """A URL to which an organisation's notices are posted, with the secret that signs them."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    url = models.CharField("URL", max_length=500, validators=[URLValidator(["http", "https"])])
    kinds = models.JSONField(default=list, blank=True)  # Empty for every kind.
    secret = models.CharField(max_length=64, default=new_secret, editable=False)
    old_secret = models.CharField(max_length=64, blank=True, editable=False)
    old_secret_ends_at = models.DateTimeField(null=True, editable=False)
    active = models.BooleanField(
        default=True, help_text="While this is off, new notices are skipped and waiting ones held."
    )
    paused_until = models.DateTimeField(null=True, editable=False)  # As its receiver asked.

    class Meta:
        ordering = ["organisation", "id"]

    def __str__(self) -> str:
        # Not the URL, which may hold a token.
        return f"webhook {self.pk} of {self.organisation}"

    def wants(self, kind: str) -> bool:
        return not self.kinds or kind in self.kinds

    def old_secret_signs(self, now: datetime) -> bool:
        """Return whether the secret from before the last rotation is still in use."""
        return self.old_secret_ends_at is not None and now < self.old_secret_ends_at

    def signing_secrets(self, now: datetime) -> list[str]:
        return [self.secret, self.old_secret] if self.old_secret_signs(now) else [self.secret]

    def rotate_secret(self, now: datetime) -> None:
        """Make a new secret. The old one signs too for a time, while the receiver changes over."""
        self.old_secret, self.old_secret_ends_at = self.secret, now + SECRET_OVERLAP
        self.secret = new_secret()
        self._save_secrets()

    def end_old_secret(self) -> None:
        """Stop signing with the secret from before the last rotation."""
        self.old_secret, self.old_secret_ends_at = "", None
        self._save_secrets()

    def replace_secret(self) -> None:
        """Make a new secret, and end every earlier one at once."""
        self.secret = new_secret()
        self.end_old_secret()

    def _save_secrets(self) -> None:
        self.save(update_fields=["secret", "old_secret", "old_secret_ends_at"])


class DeliveryStatus(models.TextChoices):
    PENDING = "pending"
    DELIVERED = "delivered"
    EXHAUSTED = "exhausted"  # Given up, until staff resend it.


class Delivery(models.Model):
    """One email or webhook call. Mail to one person has a key, subject and body, and no notice."""

    message_id = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    notice = models.ForeignKey(Notice, models.PROTECT, null=True, related_name="deliveries")
    webhook = models.ForeignKey(Webhook, models.PROTECT, null=True, related_name="deliveries")
    address = models.EmailField(blank=True)
    key = models.CharField(max_length=200, blank=True)
    subject = models.TextField(blank=True)
    body = models.TextField(blank=True)
    status = models.CharField(max_length=16, choices=DeliveryStatus, default=DeliveryStatus.PENDING)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField()
    # When to try next. While an attempt is under way, this is the end of its lease.
    due_at = models.DateTimeField()
    delivered_at = models.DateTimeField(null=True)
    last_error = models.TextField(blank=True)

    class Meta:
        verbose_name_plural = "deliveries"
        ordering = ["-id"]
        indexes = [models.Index(fields=["status", "due_at"], name="deliveries_due")]
        constraints = [
            models.CheckConstraint(
                name="delivery_has_one_destination",
                condition=(Q(webhook=None) & ~Q(address=""))
                | Q(webhook__isnull=False, notice__isnull=False, address=""),
            ),
            models.UniqueConstraint(fields=["notice", "webhook"], name="called_once"),
            models.UniqueConstraint(
                fields=["notice", "address"], condition=Q(webhook=None), name="mailed_once"
            ),
            models.UniqueConstraint(
                fields=["key", "address"], condition=Q(notice=None), name="person_mailed_once"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.notice or self.subject} to {self.destination}"

    @property
    def destination(self) -> str:
        return self.address or str(self.webhook)

    @classmethod
    def due(cls, now: datetime) -> models.QuerySet["Delivery"]:
        """Return the deliveries to attempt now, less those of webhooks that are off or paused."""
        pending = cls.objects.filter(status=DeliveryStatus.PENDING, due_at__lte=now)
        held = Webhook.objects.filter(Q(active=False) | Q(paused_until__gt=now))
        return pending.exclude(webhook__in=held)


class Courier(models.Model):
    """The lease on sending deliveries. One worker process holds it, so that the rest stay free."""

    leased_until = models.DateTimeField()

    def __str__(self) -> str:
        return f"Leased until {self.leased_until}"
