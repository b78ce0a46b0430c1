"""How each provider's daily report stands, day by day."""

from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from django.db.models import Count, Max, Q

from midp.statements.governing import Terms
from midp.submissions.models import DayReport, Feed, ReportedValue
from midp.submissions.watch import current_watch
from settlement import calendar

OWED_WINDOW = timedelta(days=62)


class DayState(StrEnum):
    RECEIVED = "received"
    LATE = "late"  # Complete, but not by the deadline.
    OVERDUE = "overdue"
    DUE = "due"
    OPEN = "open"  # The day has not ended.
    NO_DATA = "no_data"  # Incomplete, from before deadlines were watched.


_TONES = {
    DayState.RECEIVED: "success",
    DayState.LATE: "warning",
    DayState.OVERDUE: "error",
    DayState.DUE: "info",
}


class ProviderDay(NamedTuple):
    provider: str
    settlement_date: date
    state: DayState
    periods_received: int
    period_count: int
    version: int
    deadline_at: datetime

    @property
    def tone(self) -> str:
        return _TONES.get(self.state, "")

    @property
    def label(self) -> str:
        return self.state.replace("_", " ").capitalize()

    @property
    def last_minute_at(self) -> datetime:
        """People read "by 23:59 on Wednesday" more surely than "before 00:00 on Thursday"."""
        return self.deadline_at - timedelta(minutes=1)


def provider_days(
    first: date, last: date, *, terms: Terms, now: datetime, provider: str | None = None
) -> list[ProviderDay]:
    """For each day, every provider nominated for it, or just the one named."""
    values = ReportedValue.objects.filter(
        report__in=DayReport.between(first, last, Feed.DAILY).order_by()
    )
    held = {
        (provider_id, day): rest
        for provider_id, day, *rest in values.values_list(
            "report__provider_id", "report__settlement_date"
        ).annotate(
            received=Count("settlement_period", distinct=True),
            on_time=Count("settlement_period", distinct=True, filter=Q(report__late=False)),
            latest=Max("report__version"),
        )
    }
    watch, today = current_watch(), calendar.settlement_day(now)
    found = []
    for day in calendar.days(first, last):
        count, deadline_at = calendar.period_count(day), terms.daily_report_deadline(day)
        for each in terms.nominated_on(day):
            received, on_time, version = held.get((each, day), (0, 0, 0))
            if received == count:
                state = DayState.RECEIVED if on_time == count else DayState.LATE
            elif now < deadline_at:
                state = DayState.DUE if day < today else DayState.OPEN
            else:
                state = DayState.OVERDUE if watch and day >= watch.from_date else DayState.NO_DATA
            if provider in (None, each):
                found.append(ProviderDay(each, day, state, received, count, version, deadline_at))
    return found


def owed(*, terms: Terms, now: datetime, provider: str | None = None) -> list[ProviderDay]:
    """The recent reports that are still wanted, oldest first."""
    today = calendar.settlement_day(now)
    days = provider_days(today - OWED_WINDOW, today, terms=terms, now=now, provider=provider)
    return [day for day in days if day.state in (DayState.OVERDUE, DayState.DUE)]
