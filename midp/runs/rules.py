from datetime import date

from midp.runs.models import RuleChoice
from settlement.parameters import P78_DATE
from settlement.pricing import DEFAULT_RULES, resolve


def rules_on(day: date) -> str:
    """The rule set that prices a Settlement Day: the one that staff chose, or else the default."""
    choice = RuleChoice.objects.filter(from_date__lte=day).first()
    return resolve(choice.rules, day) if choice and day >= P78_DATE else DEFAULT_RULES
