"""What a statement contains: nominations, products and thresholds (T1.5.2)."""

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q

from midp.access.models import Provider
from midp.common.fields import ExactDecimalField
from midp.statements.models.days import validate_day
from midp.statements.models.sealing import Sealable
from midp.statements.models.statement import Statement, read_numbers, validate_numbers
from settlement import methodology
from settlement.calendar import LAST_DAY, period_count
from settlement.thresholds import PROFILE_PERIODS, DayType, Rule


class Nomination(Sealable):
    """A version's naming of one Market Index Data Provider (T1.5.2(a))."""

    statement = models.ForeignKey(Statement, models.CASCADE, related_name="nominations")
    provider = models.ForeignKey(Provider, models.PROTECT, related_name="nominations")

    class Meta:
        base_manager_name = "objects"
        ordering = ["provider_id"]
        constraints = [
            models.UniqueConstraint(
                name="provider_nominated_once", fields=["statement", "provider"]
            )
        ]

    def __str__(self) -> str:
        return self.provider_id


class Product(Sealable):
    """A kind of traded product, with the weight of its trades in each timeband (T1.5.2(b)).

    This is the stored form of `settlement.methodology.Product`.
    """

    statement = models.ForeignKey(Statement, models.CASCADE, related_name="products")
    name = models.CharField(max_length=60, help_text="As trade files name it.")
    hours = ExactDecimalField("hours of delivery", places=1)
    weights = models.CharField(
        max_length=400,
        validators=[validate_numbers],
        help_text="From 0 to 1, one for each timeband, nearest first, separated by commas.",
    )

    class Meta:
        base_manager_name = "objects"
        ordering = ["hours", "name"]
        constraints = [
            models.UniqueConstraint(name="product_listed_once", fields=["statement", "name"]),
            models.CheckConstraint(
                name="product_lasts_a_day_at_most",
                condition=models.Q(hours__gt=0, hours__lte=methodology.LONGEST_BLOCK_HOURS),
                violation_error_message="A block lasts from half an hour to 24 hours "
                "(T1.5.3(b)(v)).",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def as_data(self) -> methodology.Product:
        """Return the product in the form that `settlement` uses."""
        return methodology.Product(self.name, self.hours, read_numbers(self.weights))


DAY_TYPES = [
    (DayType.EVERY_DAY.value, "Every day"),
    (DayType.BUSINESS_DAY.value, "Business Days"),
    (DayType.NON_BUSINESS_DAY.value, "Non-Business Days"),
    (DayType.WEEKDAY.value, "Monday to Friday"),
    (DayType.WEEKEND.value, "Saturday and Sunday"),
]


class Threshold(Sealable):
    """One line of a provider's Individual Liquidity Thresholds (T1.5.2(c)).

    It gives a volume for a range of periods, on one type of day, over a range of dates. A line
    whose first and last dates are the same overrides the others on that day.
    """

    statement = models.ForeignKey(Statement, models.CASCADE, related_name="thresholds")
    provider = models.ForeignKey(Provider, models.PROTECT, related_name="thresholds")
    volume = ExactDecimalField("volume (MWh)", places=3)
    first_date = models.DateField(
        null=True, blank=True, validators=[validate_day], help_text="Blank for no start."
    )
    last_date = models.DateField(
        null=True,
        blank=True,
        validators=[validate_day],
        help_text="Included. Blank for no end. The same as the first date to override one day.",
    )
    day_type = models.CharField(max_length=16, choices=DAY_TYPES, default=DayType.EVERY_DAY.value)
    first_period = models.PositiveSmallIntegerField(default=1)
    last_period = models.PositiveSmallIntegerField(
        null=True, blank=True, help_text="Included. Blank for the end of the day."
    )

    class Meta:
        base_manager_name = "objects"
        ordering = ["provider_id", F("first_date").asc(nulls_first=True), "first_period", "id"]
        constraints = [
            models.CheckConstraint(
                name="threshold_not_negative",
                condition=Q(volume__gte=0),
                violation_error_message="A threshold is zero or more.",
            ),
            models.CheckConstraint(
                name="threshold_dates_in_order",
                condition=Q(last_date__gte=F("first_date")),
                violation_error_message="The last date cannot be before the first.",
            ),
            models.CheckConstraint(
                name="threshold_periods_in_order",
                condition=Q(first_period__gte=1, last_period__gte=F("first_period")),
                violation_error_message="Periods start at 1; the last cannot be before the first.",
            ),
            models.CheckConstraint(
                name="threshold_day_type_is_known",
                condition=Q(day_type__in=[value for value, _ in DAY_TYPES]),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.provider_id} at {self.volume} MWh"

    def clean(self) -> None:
        """Check that the periods exist, and that an override of one day has no day type."""
        day = self.first_date if self.first_date == self.last_date else None
        if day and day <= LAST_DAY:
            count = period_count(day)
            message = f"{day} has {count} periods."
            if self.day_type != DayType.EVERY_DAY:
                raise ValidationError({"day_type": "Choose “Every day” to override a single day."})
        else:
            count = PROFILE_PERIODS
            message = f"A range of days has {count} periods. Clock changes are mapped for you."
        fields = ("first_period", "last_period")
        if errors := {name: message for name in fields if (getattr(self, name) or 0) > count}:
            raise ValidationError(errors)

    @property
    def rule(self) -> Rule:
        """The line in the form that `settlement` uses."""
        return Rule(
            self.volume,
            self.first_date,
            self.last_date,
            DayType(self.day_type),
            self.first_period,
            self.last_period,
        )
