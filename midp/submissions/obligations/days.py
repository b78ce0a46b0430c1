"""Summarise each provider's daily report, day by day, for lists and calendars."""

from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from midp.statements.governing import Terms
from midp.submissions.models import Feed
from midp.submissions.obligations.owing import Duty, Obligation, Verdict, obligations
from settlement import calendar

OWED_WINDOW = timedelta(days=62)  # How far back to look for reports that are still wanted.


class DayState(StrEnum):
    """How far one provider's daily report for one day has got."""

    RECEIVED = "received"
    LATE = "late"  # Complete, but not by the deadline.
    OVERDUE = "overdue"  # Incomplete, and the deadline has passed.
    DUE = "due"  # Incomplete. The day has ended, and the deadline has not passed.
    OPEN = "open"  # The day has not ended.
    EXCUSED = "excused"  # Late or overdue, and BSCCo has excused it.
    NO_DATA = "no_data"  # Incomplete, and not owed.


_TONES = {
    DayState.RECEIVED: "success",
    DayState.LATE: "warning",
    DayState.OVERDUE: "error",
    DayState.DUE: "info",
}


class ProviderDay(NamedTuple):
    """The state of one provider's daily report for one day."""

    provider: str
    settlement_date: date
    state: DayState
    periods_received: int
    period_count: int
    version: int
    deadline_at: datetime
    owed: bool = True

    @property
    def tone(self) -> str:
        """The style in which a page shows the state, or blank for none."""
        return _TONES.get(self.state, "")

    @property
    def label(self) -> str:
        return self.state.replace("_", " ").capitalize()

    @property
    def last_minute_at(self) -> datetime:
        """The last minute before the deadline.

        People read "by 23:59 on Wednesday" more surely than "before 00:00 on Thursday".
        """
        return self.deadline_at - timedelta(minutes=1)


def provider_days(
    first: date, last: date, *, terms: Terms, now: datetime, provider: str | None = None
) -> list[ProviderDay]:
    """Return the state of each day's report, for each provider that is nominated or owed it.

    With `provider`, return only that one's.
    """
    days, today = calendar.days(first, last), calendar.settlement_day(now)
    found = []
    for each in obligations(days, Feed.DAILY, terms=terms, now=now, provider=provider):
        (report,) = each.submissions()
        found.append(
            ProviderDay(
                each.provider,
                each.settlement_date,
                _state(each, report, today),
                each.periods_held,
                len(each.duties),
                each.version,
                report.deadline_at,
                report.owed,
            )
        )
    return found


def _state(each: Obligation, report: Duty, today: date) -> DayState:
    if report.is_miss:
        failure = DayState.LATE if report.verdict is Verdict.LATE else DayState.OVERDUE
        return DayState.EXCUSED if each.excusal else failure
    if report.verdict not in (Verdict.AWAITED, Verdict.MISSING):
        return DayState.RECEIVED
    if each.settlement_date >= today:
        return DayState.OPEN
    return DayState.DUE if report.owed else DayState.NO_DATA


def outstanding_reports(
    *, terms: Terms, now: datetime, provider: str | None = None
) -> list[ProviderDay]:
    """Return the recent daily reports that are due or overdue, oldest first."""
    today = calendar.settlement_day(now)
    days = provider_days(today - OWED_WINDOW, today, terms=terms, now=now, provider=provider)
    return [day for day in days if day.state in (DayState.OVERDUE, DayState.DUE)]
