"""Indicative prices, and what they are calculated from."""

from datetime import datetime
from decimal import Decimal

from django.db import models
from simple_history.models import HistoricalRecords

from midp.common.fields import ExactDecimalField
from midp.common.models import AppendOnly
from midp.runs.models.balancing import BalancingPeriod
from midp.statements.models import Statement
from midp.statements.models.days import validate_day

TLM_PLACES = 7


class Etlmo(models.Model):
    """The Estimated Transmission Losses Adjustments that apply from a day (V2.5.2)."""

    from_date = models.DateField(unique=True, validators=[validate_day])
    delivering = ExactDecimalField("ETLMO+", places=TLM_PLACES, help_text="For delivering units.")
    offtaking = ExactDecimalField("ETLMO-", places=TLM_PLACES, help_text="For offtaking units.")
    reference = models.CharField("Panel reference", max_length=100, blank=True)
    history = HistoricalRecords()

    class Meta:
        verbose_name = verbose_name_plural = "ETLMO values"
        ordering = ["-from_date"]
        constraints = [
            models.CheckConstraint(
                name="etlmo_is_a_fraction",
                condition=models.Q(
                    delivering__gt=Decimal(-1),
                    delivering__lt=Decimal(1),
                    offtaking__gt=Decimal(-1),
                    offtaking__lt=Decimal(1),
                ),
                violation_error_message="Give each value as a fraction between -1 and 1.",
            )
        ]

    def __str__(self) -> str:
        return f"ETLMO values from {self.from_date}"


class IndicativePrice(AppendOnly):
    """One calculation of a period's INIV, ISBP and ISSP (V2.6.5), with all that it used."""

    settlement_date = models.DateField()
    settlement_period = models.PositiveSmallIntegerField()
    version = models.PositiveIntegerField()
    calculated_at = models.DateTimeField()

    balancing = models.ForeignKey(BalancingPeriod, models.PROTECT, related_name="+")
    statement = models.ForeignKey(Statement, models.PROTECT, null=True, related_name="+")
    market_index = models.JSONField()  # By provider: price and volume as submitted, and receipt.
    etlmo_plus = ExactDecimalField("ETLMO+", places=TLM_PLACES, null=True)  # type: ignore[misc]
    etlmo_minus = ExactDecimalField("ETLMO-", places=TLM_PLACES, null=True)  # type: ignore[misc]
    parameters = models.JSONField()
    result = models.JSONField()

    class Meta:
        ordering = ["-settlement_date", "settlement_period", "version"]
        constraints = [
            models.UniqueConstraint(
                name="one_order_of_indicative_prices",
                fields=["settlement_date", "settlement_period", "version"],
            )
        ]

    def __str__(self) -> str:
        return f"{self.settlement_date} period {self.settlement_period}, version {self.version}"


class IndicativeProgress(models.Model):
    """What the sweep for indicative prices had seen when it last ran. There is one row."""

    ended_until = models.DateTimeField(null=True)  # The end of the last period that had ended.
    watch_date = models.DateField(null=True)  # The first day for which missing data is reported.
    # The highest DayReport id, BalancingVersion id and audit entry number.
    last_report = models.BigIntegerField(default=0)
    last_balancing = models.BigIntegerField(default=0)
    last_entry = models.BigIntegerField(default=0)
    terms = models.JSONField(default=list)  # As the sweep last saw them.

    def __str__(self) -> str:
        return f"Indicative prices until {self.ended_until}"


class StaleDay(models.Model):
    """A day whose indicative prices must be looked at again."""

    settlement_date = models.DateField(primary_key=True)

    def __str__(self) -> str:
        return str(self.settlement_date)


class UnpricedPeriod(models.Model):
    """A period whose indicative data the rules for its day cannot price (V2.6.7)."""

    settlement_date = models.DateField(db_index=True)
    settlement_period = models.PositiveSmallIntegerField()
    rules = models.CharField(max_length=16)
    found_at = models.DateTimeField(null=True)  # Early releases did not note when.
    cleared_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.settlement_date} period {self.settlement_period}"

    @classmethod
    def standing(cls, as_of: datetime | None = None) -> models.QuerySet["UnpricedPeriod"]:
        """Select the records that are not cleared, or those that stood at `as_of`."""
        if as_of is None:
            return cls.objects.filter(cleared_at=None)
        return cls.objects.exclude(found_at__gt=as_of).exclude(cleared_at__lte=as_of)
