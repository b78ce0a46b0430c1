from datetime import date

from settlement.pricing import DEFAULT_RULES


def rules_on(day: date) -> str:
    """The rule set that prices a Settlement Day."""
    return DEFAULT_RULES
