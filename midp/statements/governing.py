"""The terms that govern a Settlement Day: who provides data for it, and at what threshold."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple, Self

from django.db.models import DateTimeField, QuerySet, Value
from django.db.models.functions import Cast

from midp.statements.models import Contract, Holiday, Statement
from settlement import calendar
from settlement.thresholds import Schedule

COMMENCEMENT_DATE = date(2003, 3, 11)  # T1.5.8


def schedules(statement: Statement) -> dict[str, Schedule]:
    """The thresholds of each provider that a statement nominates."""
    thresholds = list(statement.thresholds.all())
    return {
        provider_id: Schedule(t.rule for t in thresholds if t.provider_id == provider_id)
        for provider_id in sorted(n.provider_id for n in statement.nominations.all())
    }


class HolidayChange(NamedTuple):
    made_at: datetime
    holiday_id: int
    day: date
    deleted: bool


def holidays_at(changes: Iterable[HolidayChange], instant: datetime) -> set[date]:
    latest = {change.holiday_id: change for change in changes if change.made_at < instant}
    return {change.day for change in latest.values() if not change.deleted}


def _kept(changes: list[HolidayChange]) -> set[date]:
    """The days that were on the list of holidays as they ended, and have been changed since."""
    ends = {change.day: calendar.day_start(change.day + calendar.DAY) for change in changes}
    return {
        day
        for day, end in ends.items()
        if changes[-1].made_at >= end and day in holidays_at(changes, end)
    }


def _holidays() -> tuple[list[date], list[HolidayChange]]:
    """Today's list and its history, oldest first, in one query."""
    fields = "history_date", "history_id", "id", "date", "history_type"
    listed = Holiday.objects.order_by().annotate(
        history_date=Cast(Value(None), DateTimeField()), history_id=Value(0), history_type=Value("")
    )
    rows = Holiday.history.order_by().values_list(*fields).union(listed.values_list(*fields))
    changes = [
        HolidayChange(made_at, holiday_id, day, kind == "-")
        for made_at, _, holiday_id, day, kind in sorted(row for row in rows if row[1])
    ]
    return [day for _, change_id, _, day, _ in rows if not change_id], changes


class Terms:
    """A snapshot of the standing data. Once it is loaded, nothing here queries the database."""

    def __init__(
        self,
        latest_approved_first: Iterable[Statement],
        contracts: Iterable[Contract],
        holidays: Iterable[date],
        holiday_changes: Iterable[HolidayChange] = (),
    ) -> None:
        self._statements = list(latest_approved_first)
        self._schedules = {statement.pk: schedules(statement) for statement in self._statements}
        self._contracts: dict[str, list[Contract]] = defaultdict(list)
        self.contracts = list(contracts)
        for contract in self.contracts:
            self._contracts[contract.provider_id].append(contract)
        self.holidays = frozenset(holidays)
        changes = list(holiday_changes)
        self.holidays_ever = self.holidays | {change.day for change in changes}
        # Deleting a holiday once it has been kept must make no one late who relied on it.
        self.deadline_holidays = self.holidays | _kept(changes)

    @classmethod
    def load(cls, as_of: datetime | None = None) -> Self:
        """With `as_of`, only the approvals and holidays that were known then."""
        holidays, changes = _holidays()
        statements = approved_statements()
        if as_of:
            statements = statements.filter(approved_at__lte=as_of)
            ageless = set(holidays) - {change.day for change in changes}
            changes = [change for change in changes if change.made_at <= as_of]
            holidays = [*ageless, *holidays_at(changes, as_of + timedelta.resolution)]
        return cls(
            statements.order_by("-approval_order").prefetch_related("nominations", "thresholds"),
            Contract.objects.all(),
            holidays,
            changes,
        )

    def statement_on(self, day: date) -> Statement | None:
        """The most recently approved version that is effective by the day (T1.5.6(a))."""
        return next(
            (s for s in self._statements if s.effective_date and s.effective_date <= day), None
        )

    def approved_after(self, order: int) -> list[Statement]:
        """Oldest first."""
        return [s for s in reversed(self._statements) if (s.approval_order or 0) > order]

    def statements_from(self, day: date) -> list[tuple[date, Statement]]:
        """Each version that governs the day or a later one, with the first such day, in order."""
        starts = {max(day, s.effective_date or day) for s in self._statements}
        firsts: dict[Statement, date] = {}
        for start in sorted(starts):
            if statement := self.statement_on(start):
                firsts.setdefault(statement, start)
        return [(start, statement) for statement, start in firsts.items()]

    def standing(self, approved: Statement, today: date) -> str:
        """A version overtaken before its effective date is superseded without ever governing."""
        if self.statement_on(today) == approved:
            return "In force"
        awaited = self.statement_on(max(today, approved.effective_date or today)) == approved
        return "Approved, not yet in force" if awaited else "Superseded"

    def nominated_on(self, day: date) -> list[str]:
        return list(self._schedules_on(day))

    def nominated_as_at(self, day: date, instant: datetime) -> Collection[str]:
        """Who was nominated for a day by the approvals recorded before an instant."""
        for each in self._statements:
            known = each.is_starter or (each.approved_at and each.approved_at < instant)
            if known and each.effective_date and each.effective_date <= day:
                return self._schedules[each.pk].keys()
        return ()

    def thresholds(self, provider_id: str, day: date) -> dict[int, Decimal]:
        """By period, for the whole day. Empty if the provider is not nominated for it."""
        schedule = self._schedules_on(day).get(provider_id)
        return schedule.on(day, self.holidays) if schedule else {}

    def has_contract(self, provider_id: str, day: date) -> bool:
        return any(contract.covers(day) for contract in self._contracts.get(provider_id, ()))

    def contract_on(self, provider_id: str, day: date) -> Contract | None:
        """Where several cover the day, the one that began last."""
        covering = (c for c in self._contracts.get(provider_id, ()) if c.covers(day))
        return max(covering, key=lambda contract: (contract.first_date, contract.pk), default=None)

    def daily_report_deadline(self, day: date) -> datetime:
        return calendar.daily_report_deadline(day, self.deadline_holidays)

    def _schedules_on(self, day: date) -> dict[str, Schedule]:
        statement = self.statement_on(day)
        return self._schedules[statement.pk] if statement else {}


def approved_statements() -> QuerySet[Statement]:
    return Statement.objects.filter(status=Statement.Status.APPROVED)
