"""What a contract requires of one feed, and what the provider owes when it falls short."""

from django.db import models
from django.db.models import Q
from simple_history.models import HistoricalRecords

from midp.common.fields import ExactDecimalField
from midp.statements.models.contract import Contract
from midp.statements.models.days import validate_day


class ServiceLevel(models.Model):
    """Dated, so that amending a rate leaves the credits of earlier days as they were."""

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
