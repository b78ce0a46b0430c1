"""BSCCo's contract with a Market Index Data Provider (T1.5A.7), and its parts."""

from datetime import date

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from simple_history.models import HistoricalRecords

from midp.access.models import Provider
from midp.common.fields import ExactDecimalField
from midp.common.models import AppendOnly
from midp.statements.models.days import validate_day
from midp.statements.models.document import Document
from settlement.calendar import DAY


class Contract(models.Model):
    """A provider's contract with BSCCo. It can submit only for days that a contract covers."""

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="contracts")
    reference = models.CharField(max_length=100)
    first_date = models.DateField(
        validators=[validate_day], help_text="The first Settlement Day of the term."
    )
    last_date = models.DateField(
        null=True,
        blank=True,
        validators=[validate_day],
        help_text="The last Settlement Day of the term. Blank for no end.",
    )
    termination_date = models.DateField(
        null=True,
        blank=True,
        validators=[validate_day],
        help_text="If it is ended early, the first Settlement Day that it no longer covers.",
    )
    termination_reason = models.TextField(blank=True)
    renews = models.OneToOneField(
        "self", models.PROTECT, null=True, editable=False, related_name="renewal"
    )
    document = models.ForeignKey(
        Document, models.PROTECT, null=True, editable=False, related_name="+"
    )
    audit_scope = models.TextField(
        blank=True, help_text="The records, systems and premises open to the BSC Auditor."
    )
    provider_is_party = models.BooleanField(
        "the provider is also a Party",
        default=False,
        help_text="It still provides its data under this contract, not under the Code (T1.5A.8).",
    )

    history = HistoricalRecords()

    class Meta:
        ordering = ["provider_id", "-first_date"]
        constraints = [
            models.UniqueConstraint(
                name="contract_reference_used_once", fields=["provider", "reference"]
            ),
            models.CheckConstraint(
                name="contract_dates_in_order",
                condition=Q(last_date__gte=F("first_date")),
                violation_error_message="The last date cannot be before the first.",
            ),
            models.CheckConstraint(
                name="contract_terminated_within_term",
                condition=Q(
                    termination_date__gte=F("first_date"), termination_date__lte=F("last_date")
                ),
                violation_error_message="The termination date must fall within the term.",
            ),
            models.CheckConstraint(
                name="contract_termination_has_date_and_reason",
                condition=Q(termination_date=None, termination_reason="")
                | Q(~Q(termination_reason=""), termination_date__isnull=False),
                violation_error_message="A termination needs both a date and a reason.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.reference} ({self.provider_id})"

    @property
    def final_date(self) -> date | None:
        """The last day that it covers, allowing for termination. None if it has no end."""
        return self.termination_date - DAY if self.termination_date else self.last_date

    def covers(self, day: date) -> bool:
        """Say whether the day is within the term and before any termination."""
        return self.first_date <= day <= (self.final_date or day)

    def service_level(self, feed: str, day: date) -> "ServiceLevel | None":
        """Return the service level in force for a feed on a day, if there is one.

        Prefetch `service_levels` to ask about many days.
        """
        begun = [s for s in self.service_levels.all() if s.feed == feed and s.first_date <= day]
        return max(begun, key=lambda level: level.first_date, default=None)


class ServiceLevel(models.Model):
    """A feed's monthly target for timeliness, and the credits for late and missing submissions.

    It is dated, so that amending a rate leaves the credits of earlier days as they were.
    """

    class Feed(models.TextChoices):
        PERIOD_DATA = "period_data", "Period data (T1.5A.2(a))"
        DAILY_REPORT = "daily_report", "Daily report (T1.5A.2(b))"

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="service_levels")
    feed = models.CharField(max_length=16, choices=Feed)
    first_date = models.DateField(
        validators=[validate_day], help_text="It applies until a later line for the same feed."
    )
    target_percent = ExactDecimalField("on time each month (%)", places=3)
    late_credit = ExactDecimalField("credit per late submission (£)", places=2)
    missing_credit = ExactDecimalField("credit per missing submission (£)", places=2)

    history = HistoricalRecords()

    class Meta:
        ordering = ["feed", "first_date"]
        constraints = [
            models.UniqueConstraint(
                name="one_service_level_a_feed_and_date", fields=["contract", "feed", "first_date"]
            ),
            models.CheckConstraint(
                name="service_target_is_a_percentage",
                condition=Q(target_percent__gte=0, target_percent__lte=100),
                violation_error_message="A target is from 0 to 100 per cent.",
            ),
            models.CheckConstraint(
                name="service_credits_not_negative",
                condition=Q(late_credit__gte=0, missing_credit__gte=0),
                violation_error_message="A service credit is zero or more.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_feed_display()} from {self.first_date}"


class Contact(models.Model):
    """A person or desk named in a contract, and how to reach them."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="contacts")
    name = models.CharField(max_length=200)
    responsibility = models.CharField(max_length=100, blank=True)
    email = models.EmailField(blank=True)
    telephone = models.CharField(max_length=40, blank=True)

    history = HistoricalRecords()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                name="contact_can_be_reached",
                condition=~models.Q(email="", telephone=""),
                violation_error_message="Give an email address or a telephone number.",
            )
        ]

    def __str__(self) -> str:
        return self.name


class Amendment(AppendOnly):
    """The record that a change to a contract was agreed. It does not itself alter the terms."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="amendments")
    reference = models.CharField(max_length=100)
    effective_date = models.DateField()
    summary = models.TextField()
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    recorded_at = models.DateTimeField()
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["effective_date", "id"]
        constraints = [
            models.UniqueConstraint(
                name="amendment_reference_used_once", fields=["contract", "reference"]
            )
        ]

    def __str__(self) -> str:
        return self.reference
