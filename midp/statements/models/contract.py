"""BSCCo's contract with a Market Index Data Provider (T1.5A.7)."""

from datetime import date

from django.db import models
from django.db.models import F, Q

from midp.access.models import Provider
from midp.statements.models.days import validate_day


class Contract(models.Model):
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

    def covers(self, day: date) -> bool:
        terminated = self.termination_date is not None and day >= self.termination_date
        return self.first_date <= day <= (self.last_date or day) and not terminated
