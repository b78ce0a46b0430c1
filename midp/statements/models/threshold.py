"""One line of a statement's Individual Liquidity Thresholds (T1.5.2(c))."""

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q

from midp.access.models import Provider
from midp.common.fields import ExactDecimalField
from midp.statements.models.days import validate_day
from midp.statements.models.sealing import Sealable
from midp.statements.models.statement import Statement
from settlement.calendar import LAST_DAY, period_count
from settlement.thresholds import PROFILE_PERIODS, DayType, Rule

DAY_TYPES = [
    (DayType.EVERY_DAY.value, "Every day"),
    (DayType.BUSINESS_DAY.value, "Business Days"),
    (DayType.NON_BUSINESS_DAY.value, "Non-Business Days"),
    (DayType.WEEKDAY.value, "Monday to Friday"),
    (DayType.WEEKEND.value, "Saturday and Sunday"),
]


class Threshold(Sealable):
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
        return Rule(
            self.volume,
            self.first_date,
            self.last_date,
            DayType(self.day_type),
            self.first_period,
            self.last_period,
        )
