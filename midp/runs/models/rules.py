"""The rule sets that staff have chosen, by date."""

from django.db import models
from simple_history.models import HistoricalRecords

from midp.statements.models.days import validate_day
from settlement.pricing import HISTORICAL, RULE_SETS


def rule_choices() -> dict[str, str]:
    """Return a label for each rule set that staff can choose, by its name."""
    titles = {name: each.title for name, each in RULE_SETS.items()}
    titles[HISTORICAL] = "Whichever was in force on the day"
    return {name: f"{name}: {title}" for name, title in titles.items()}


class RuleChoice(models.Model):
    """Which rule set prices the Settlement Days from a date. A finished run keeps its own."""

    from_date = models.DateField(unique=True, validators=[validate_day])
    rules = models.CharField(
        "rule set",
        max_length=16,
        choices=rule_choices,
        help_text="Balancing data must suit it: BSAD is net before p217 and itemised from then on.",
    )
    reference = models.CharField(max_length=100, blank=True, help_text="Who decided it, and where.")
    history = HistoricalRecords()

    class Meta:
        verbose_name = "choice of rules"
        verbose_name_plural = "choices of rules"
        ordering = ["-from_date"]

    def __str__(self) -> str:
        return f"{self.rules} from {self.from_date}"
