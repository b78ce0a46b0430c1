"""A traded product and its row of the methodology's table of weights (T1.5.2(b))."""

from django.db import models

from midp.common.fields import ExactDecimalField
from midp.statements.models.numbers import read_numbers, validate_numbers
from midp.statements.models.sealing import Sealable
from midp.statements.models.statement import Statement
from settlement import methodology


class Product(Sealable):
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
        return methodology.Product(self.name, self.hours, read_numbers(self.weights))
