"""Who may act: organisations, their users, and their tokens and invitations."""

from datetime import datetime
from typing import Any

from django.contrib.auth.models import AbstractUser
from django.core.validators import RegexValidator
from django.db import models

from midp.common.ledger import locked


class Role(models.TextChoices):
    """The part that an organisation plays, which decides what its users may do."""

    MIDP = "midp", "Market Index Data Provider"
    BSCCO = "bscco", "BSCCo"
    SAA = "saa", "Settlement Administration Agent"
    BMRA = "bmra", "Balancing Mechanism Reporting Agent"
    TRANSMISSION = "transmission", "Transmission Company"
    AUDITOR = "auditor", "BSC Auditor"


class Organisation(models.Model):
    """A provider, or the one body that holds another role, whose id is the role's value."""

    id = models.CharField(primary_key=True, max_length=16)
    name = models.CharField(max_length=200)
    role = models.CharField(max_length=16, choices=Role)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                name="one_organisation_per_central_role",
                condition=models.Q(role=Role.MIDP) | models.Q(id=models.F("role")),
            )
        ]

    def __str__(self) -> str:
        return self.id if self.role == Role.MIDP else self.name


validate_provider_id = RegexValidator(
    r"\A[A-Z0-9_]{1,8}\Z", "A provider id is up to 8 capital letters, digits or underscores."
)


class ProviderManager(models.Manager["Provider"]):
    """Selects only the organisations that are providers."""

    def get_queryset(self) -> models.QuerySet["Provider"]:
        return super().get_queryset().filter(role=Role.MIDP)


class Provider(Organisation):
    """A Market Index Data Provider. Its id is the one that files carry, such as APXMIDP."""

    objects = ProviderManager()  # type: ignore[misc]

    class Meta:
        proxy = True

    def save(self, **kwargs: Any) -> None:
        validate_provider_id(self.id)
        self.role = Role.MIDP
        super().save(**kwargs)


class User(AbstractUser):
    """A person or a program. What it may do follows from its organisation's role alone."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="users")

    def save(self, **kwargs: Any) -> None:
        """Save the user, who is an administrator if and only if they belong to BSCCo."""
        if self.is_superuser and not self.organisation_id:  # As createsuperuser makes one.
            self.organisation_id = Role.BSCCO
        self.is_staff = self.is_superuser = self.organisation_id == Role.BSCCO
        with locked():  # With its audit entry, and taking the locks in the same order as all else.
            super().save(**kwargs)

    @property
    def role(self) -> Role:
        return Role(self.organisation.role)

    @property
    def provider_id(self) -> str | None:
        """The id of the user's organisation if that is a provider, and otherwise None."""
        return self.organisation_id if self.role is Role.MIDP else None


class ApiToken(models.Model):
    """A token for the API. Only its hash is kept, so a copy of the database lets no one in."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name = "API token"
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.name} ({self.user})"

    def state(self, now: datetime) -> str:
        """Return "live", "expired" or "revoked"."""
        if self.revoked_at:
            return "revoked"
        return "expired" if self.expires_at and self.expires_at <= now else "live"


class Invitation(models.Model):
    """An offer of an account. As with a token, only the hash of its link is kept."""

    email = models.EmailField()
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    invited_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    sha256 = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    withdrawn_at = models.DateTimeField(null=True, blank=True)
    accepted_as = models.OneToOneField(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.email} ({self.organisation})"


class KeptAnswer(models.Model):
    """The answer to a POST that had an Idempotency-Key. With no status, it is still being given."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    # The user's organisation at the time. It is null in rows that an earlier version wrote.
    organisation = models.ForeignKey(
        Organisation, models.CASCADE, null=True, related_name="+", db_index=False
    )
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64)
    claimed_at = models.DateTimeField(db_index=True)
    status = models.PositiveSmallIntegerField(null=True)
    body = models.BinaryField(default=b"")

    class Meta:
        constraints = [models.UniqueConstraint(name="one_answer_per_key", fields=["user", "key"])]

    def __str__(self) -> str:
        return f"Answer {self.pk}"


class Ticket(models.Model):
    """A request that is in progress, on PostgreSQL. See `midp.access.tickets`."""

    queue = models.CharField(max_length=64, db_index=True)
    arrived_at = models.DateTimeField()
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Ticket {self.pk}"
