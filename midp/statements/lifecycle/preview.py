"""The threshold of every period of a day, under a version that may still have faults."""

from collections.abc import Container
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from midp.statements.governing import schedules
from midp.statements.models import Statement
from settlement import calendar


class PeriodPreview(NamedTuple):
    """One period of a preview, with its local start and end times.

    `volumes` has, by provider, every threshold that applies to the period. There should be exactly
    one: none is a gap, and several are an overlap.
    """

    period: int
    start: str
    end: str
    volumes: dict[str, tuple[Decimal, ...]]


def preview(statement: Statement, day: date, holidays: Container[date]) -> list[PeriodPreview]:
    """List each period of the day with the thresholds that this version gives it."""
    candidates = {
        p: schedule.candidates(day, holidays) for p, schedule in schedules(statement).items()
    }
    return [
        PeriodPreview(
            period,
            f"{calendar.period_start(day, period).astimezone(calendar.LONDON):%H:%M %Z}",
            f"{calendar.period_end(day, period).astimezone(calendar.LONDON):%H:%M %Z}",
            {provider_id: volumes[period - 1] for provider_id, volumes in candidates.items()},
        )
        for period in calendar.periods(day)
    ]
