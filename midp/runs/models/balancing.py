"""Balancing data as received."""

from django.db import models

from midp.access.models import User
from midp.common.models import AppendOnly
from midp.submissions.models import StoredFile


class BalancingKind(models.TextChoices):
    """What balancing data is for. Neither kind ever stands in for the other."""

    SETTLEMENT = "settlement"  # For runs
    INDICATIVE = "indicative"  # For indicative prices


class BalancingVersion(AppendOnly):
    """One load of balancing data for a Settlement Day. It may hold only some periods."""

    kind = models.CharField(max_length=10, choices=BalancingKind, default=BalancingKind.SETTLEMENT)
    settlement_date = models.DateField()
    version = models.PositiveIntegerField()
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    sent_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    received_at = models.DateTimeField()

    class Meta:
        ordering = ["-settlement_date", "-version"]
        constraints = [
            models.UniqueConstraint(
                name="one_order_of_balancing_versions",
                fields=["settlement_date", "kind", "version"],
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind.capitalize()} data for {self.settlement_date}, version {self.version}"


class BalancingPeriod(AppendOnly):
    """One period's balancing data in one version.

    `data` is a period as the engine takes it, less its Market Index Data, with decimals as strings.
    """

    version = models.ForeignKey(BalancingVersion, models.PROTECT, related_name="periods")
    settlement_period = models.PositiveSmallIntegerField()
    data = models.JSONField()
    offtaking = models.JSONField(default=list)  # BM Units, in indicative data only.

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_balancing_per_period", fields=["version", "settlement_period"]
            )
        ]

    def __str__(self) -> str:
        return f"Period {self.settlement_period} of balancing version {self.version_id}"
